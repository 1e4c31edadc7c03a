"""What makes the commands alike: their groups, their examples and the options that they share."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from sstlims.cli.help_pages import CommandPage, GroupPage
from sstlims.errors import InputError

UNCONTROLLED = "This is not a controlled record: it is not stored, audited or signed."

PdfOption = Annotated[Path | None, typer.Option("--pdf", metavar="OUT", help="Write the report to this file.")]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON document instead of tables.")]
ChannelOption = Annotated[
    str | None, typer.Option("--channel", metavar="TEXT", help="Part of the name of the channel to use.")
]


def examples(*lines: str) -> str:
    """A help epilog whose lines are not wrapped, so that they can be pasted."""
    return "\n  ".join(("\b\nExamples:", *lines))


def named_texts(
    typed: Iterable[str] | None, form: str, option: str | None = None, *, numbers: bool = False
) -> dict[str, str]:
    """Each NAME=TEXT, of which `form` is the pattern. The text may hold an "=", or with `numbers` the name."""
    texts: dict[str, str] = {}
    for pair in typed or ():
        name, _, text = (part.strip() for part in (pair.rpartition if numbers else pair.partition)("="))
        if not name or not text:
            raise InputError(f"write {pair!r} as {form}", place=option)
        if name in texts:
            raise InputError(f"{name} is given twice", place=option)
        texts[name] = text
    return texts


class _Group(typer.Typer):
    def command(self, name: str | None = None, **settings: Any) -> Any:
        return super().command(name, cls=CommandPage, **settings)


def group(summary: str, *example_lines: str, page: type[GroupPage] = GroupPage) -> typer.Typer:
    """A group of commands whose help is plain text."""
    return _Group(
        cls=page,
        help=summary,
        epilog=examples(*example_lines),
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["--help", "-h"]},
    )
