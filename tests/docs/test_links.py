import re

import pytest

from tests.docs import manual


def targets(page):
    for link in manual.links(page):
        if not re.match(r"\w+:", link):
            name, _, anchor = link.partition("#")
            yield (page.parent / name).resolve() if name else page, anchor


@pytest.mark.parametrize("page", manual.PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    broken = [
        f"{file.name}#{anchor}"
        for file, anchor in targets(page)
        if not file.exists() or (anchor and anchor not in manual.anchors(file))
    ]
    assert broken == []


def test_every_page_can_be_reached_from_the_readme():
    reached = [manual.PAGES[0]]
    for page in reached:
        reached += {file for file, _ in targets(page) if file in manual.PAGES} - set(reached)
    assert set(manual.PAGES) - set(reached) == set()


def test_every_path_that_the_architecture_names_exists():
    spans = manual.code_spans(manual.ROOT / "docs/architecture.md")
    paths = [span for span in spans if re.fullmatch(r"(sstlims|tests|migrations)/[\w/.]*", span)]
    assert paths
    assert [path for path in paths if not (manual.ROOT / path).exists()] == []
