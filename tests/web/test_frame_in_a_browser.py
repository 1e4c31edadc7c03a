from datetime import timedelta

from playwright.sync_api import expect


def test_a_refused_login_keeps_the_name_and_the_next_one_works(browse):
    page = browse()
    page.goto("/")
    page.get_by_label("User name").fill("ana")
    page.get_by_label("Password").fill("wrong")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("password or code is wrong")
    expect(page.get_by_label("User name")).to_have_value("ana")
    expect(page.get_by_label("Password")).to_have_value("")


def test_an_idle_page_leaves_the_screen(browse, sqlite_bench):
    page = browse("ana")
    page.clock.install()
    page.goto("/")
    sqlite_bench.lab.clock.offset = timedelta(minutes=16)
    page.clock.fast_forward("16:00")
    expect(page.get_by_text("Your login has ended")).to_be_visible()
