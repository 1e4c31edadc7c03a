"""The layout of --help: plain text under headings, with no summary cut short."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from typer.core import TyperArgument, TyperCommand, TyperGroup

_Sections = Mapping[str, Sequence[tuple[str, str]]]


def _write(formatter: Any, sections: _Sections) -> None:
    for heading, rows in sections.items():
        if rows:
            with formatter.section(heading):
                formatter.write_dl(rows)


class GroupPage(TyperGroup):
    """`headings` names the commands under each heading. Any others come last."""

    headings: ClassVar[Mapping[str, Sequence[str]]] = {}

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        left = {name: (command.help or "").partition("\n")[0] for name, command in self.commands.items()}
        sections = {
            heading: [(name, left.pop(name)) for name in names if name in left]
            for heading, names in self.headings.items()
        }
        _write(formatter, {**sections, "Commands": list(left.items())})


class CommandPage(TyperCommand):
    """An argument is shown as its metavar. An option with a `rich_help_panel` stands under that heading."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return ["[OPTIONS]", *(str(each.metavar) for each in self.params if each.param_type_name == "argument")]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, TyperArgument):
                sections["Arguments"].append((str(parameter.metavar), parameter.help or ""))
            elif row := parameter.get_help_record(ctx):
                sections.setdefault(getattr(parameter, "rich_help_panel", None) or "Options", []).append(row)
        _write(formatter, sections)
