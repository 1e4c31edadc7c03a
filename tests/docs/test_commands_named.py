"""Every command that the manual or the help names exists, with those options; and the manual names them all."""

import re

import pytest

from tests.cli.tree import command_tree, walk
from tests.docs import manual


def resolve(words):
    command = command_tree()
    while words and words[0] in getattr(command, "commands", ()):
        command, words = command.commands[words[0]], words[1:]
    return command, words


def options_of(command):
    return {name for each in command.params for name in (*each.opts, *each.secondary_opts)}


def parse(words):
    """Reads the arguments as the command would, and does not run it."""
    command, rest = resolve(words)
    assert not hasattr(command, "commands"), words
    command.make_context("sstlims", rest[: rest.index(">")] if ">" in rest else rest)


@pytest.mark.parametrize("page", manual.PAGES, ids=lambda page: page.name)
def test_a_page_names_only_commands_and_options_that_exist(page):
    for _, text in manual.blocks(page):
        lines = re.findall(r"(?m)^(?:\$ |.* && \.venv/bin/)?(sstlims .*)", text.replace("\\\n", " "))
        for _, *words in manual.commands("\n".join(lines)):
            parse(words)
    every_option = {name for _, command in walk() for name in options_of(command)}
    for span in manual.code_spans(page):
        options, known = set(re.findall(r"(?<!\S)--[a-z-]+", span)), every_option
        if span.startswith("sstlims "):
            command, rest = resolve(span.split()[1:])
            if not hasattr(command, "commands"):
                known = options_of(command)
            else:
                assert not (rest and re.match("[a-z]", rest[0])), span
        if span.startswith(("sstlims ", "--")) and page.name != "performance.md":
            assert options <= {*known, "--help"}, span


def test_every_example_in_the_help_can_be_parsed():
    for _, command in walk():
        for _, *words in manual.commands(command.epilog.partition("Examples:")[2]):
            parse(words)


def test_the_page_of_commands_lists_every_command():
    cells = re.findall(r"(?m)^\| (`[a-z][^|]*)\|", manual.text_of("commands.md"))
    listed = set()
    for first, *others in (re.findall("`([^`]+)`", cell) for cell in cells):
        listed |= {(*first.split()[:-1], name) for name in (first.split()[-1], *others)}
    assert {path for path, command in walk() if not hasattr(command, "commands")} - listed == set()
