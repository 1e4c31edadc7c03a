"""Logging in and out, and choosing a new password."""

import re

from starlette.responses import JSONResponse, Response

from sstlims.errors import InputError
from sstlims.lab import access, logins, passwords
from sstlims.lab.identity import password_due
from sstlims.lab.own_account import change_password
from sstlims.web import cookies
from sstlims.web.permissions import ANY_LOGIN, ANYONE
from sstlims.web.refusals import SETUP_PATH
from sstlims.web.routing import Area
from sstlims.web.visit import Visiting

area = Area()


@area.get("/login", ANYONE)
def login_page(visit: Visiting) -> Response:
    if not visit.served.exists:
        return visit.redirect(SETUP_PATH)
    with visit.lab.read() as view:
        return visit.page("login/login.html", site=view.site)


@area.post("/login", ANYONE, again=login_page)
def log_in(visit: Visiting) -> Response:
    actor, wanted = access.log_in(visit.lab, visit.credentials()), visit.form.text("next")
    on_this_server = re.fullmatch(r"/(?![/\\])[^\x00-\x1f]*", wanted)
    return visit.continue_as(actor, wanted if on_this_server else "/")


@area.post("/logout", ANY_LOGIN)
def log_out(visit: Visiting) -> Response:
    with visit.lab.write() as tx:
        logins.end(tx, visit.cookie)
    response = visit.redirect("/login", "You have logged out.")
    cookies.write(visit.request, response, cookies.LOGIN, "")
    return response


@area.get("/login/time-left", ANYONE)
def time_left(visit: Visiting) -> Response:
    """An open page asks this, to clear the screen when its login has ended."""
    with visit.lab.read() as view:
        return JSONResponse({"seconds": logins.time_left(view, visit.cookie).total_seconds()})


@area.get("/login/active", ANY_LOGIN)
def active() -> Response:
    """An open page asks for this while someone is working in it, so that a long form is not taken for idleness."""
    return JSONResponse({})


@area.get("/password", ANY_LOGIN)
def password_page(visit: Visiting) -> Response:
    with visit.lab.read() as view:
        return visit.page(
            "login/password.html", due=password_due(view, visit.me), rule=passwords.rule(view.site.policy)
        )


@area.post("/password", ANY_LOGIN, again=password_page)
def choose_password(visit: Visiting) -> Response:
    if visit.form.text("password") != visit.form.text("repeated"):
        raise InputError("it differs from the new password above", place="repeated")
    actor = change_password(visit.lab, visit.credentials(visit.me.name, "current"), visit.form.text("password"))
    return visit.continue_as(actor, "/", "Your password has been changed.")
