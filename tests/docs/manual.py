"""The manual's pages, with their examples, links and headings."""

import re
import shlex
from functools import cache
from pathlib import Path

from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


@cache
def _tokens(page):
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))


def _inline(page, *kinds):
    return [child for token in _tokens(page) for child in token.children or () if child.type in kinds]


def blocks(page):
    """The language and text of each block of code."""
    return [(token.info, token.content) for token in _tokens(page) if token.type in ("fence", "code_block")]


def code_spans(page):
    return [child.content for child in _inline(page, "code_inline")]


def links(page):
    return [child.attrs.get("href") or child.attrs["src"] for child in _inline(page, "link_open", "image")]


def anchors(page):
    """As GitHub makes them from the headings."""
    tokens = _tokens(page)
    headings = (tokens[place + 1].content for place, token in enumerate(tokens) if token.type == "heading_open")
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def commands(script):
    """The words of each command in a block of shell, without prompts and comments."""
    lines = script.replace("\\\n", " ").replace(" && ", "\n").splitlines()
    found = (shlex.split(line.removeprefix("$ "), comments=True) for line in lines)
    return [[words[0].removeprefix(".venv/bin/"), *words[1:]] for words in found if words]
