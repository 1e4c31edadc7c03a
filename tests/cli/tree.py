"""The tree of commands. Building it costs more than most commands do, so the tests build it once."""

from functools import cache

from typer.main import get_command

from sstlims.cli.app import app


@cache
def command_tree():
    return get_command(app)


def walk(command=None, path=()):
    """Each group and command, with the words that lead to it."""
    command = command or command_tree()
    yield path, command
    for name, member in getattr(command, "commands", {}).items():
        yield from walk(member, (*path, name))
