"""`sstlims demo`: a lab full of simulated work."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.text import Text

from sstlims.cli.exits import NOT_PASSED
from sstlims.cli.lab.set_output import verdict_text
from sstlims.cli.lab.verify import print_findings
from sstlims.cli.output import print_list, progress, say
from sstlims.cli.serve import serve
from sstlims.cli.tables import Column, print_table

if TYPE_CHECKING:
    from sstlims.demo.tour import Tour

EXAMPLES = ("sstlims demo", "sstlims demo --home training --serve")


def demo(
    home: Annotated[Path, typer.Option("--home", metavar="DIR", help="The folder to make.")] = Path("sstlims-demo"),
    serving: Annotated[bool, typer.Option("--serve", help="Then start the web application on it.")] = False,
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="The port for --serve.")] = 8000,
) -> None:
    """Make a lab full of simulated work to explore.

    It has signed reports and an account for each role. Run again, it shows the same lab. It never overwrites a
    lab, and always uses SQLite.
    """
    from sstlims.demo.building import build
    from sstlims.demo.tour import tour
    from sstlims.lab.simulated import on_sqlite
    from sstlims.lab.verify import verify

    with on_sqlite():
        with progress("Building the demo lab"):
            made = build(home)
            findings = verify(home)
            shown = tour(home) if findings.ok else None
        say(f"{'Made a' if made else 'Found the'} demo lab in {home}. All of its injections are simulated.", "bold")
        if shown:
            _print_tour(home, shown)
        print_findings(findings)
        if not findings.ok:
            raise typer.Exit(NOT_PASSED)
        if serving:
            serve(home, port)


def _print_tour(home: Path, shown: "Tour") -> None:
    from sstlims.lab.dossier import STANDING_WORDS

    print_table([Column("User and role"), Column("Password", figures=True)], shown.passwords.items(), "Accounts")
    rows: list[list[str | Text]] = [
        [each.id, each.batch, verdict_text(each), STANDING_WORDS[each.status], _story(len(each.versions), faults)]
        for each, _, faults in shown.sets
    ]
    print_table([*map(Column, ("Set", "Batch", "Verdict", "Standing", "Remarks"))], rows, "Sample sets")
    print_list("Reports", [str(path) for _, path, _ in shown.sets])
    lab, files = shlex.quote(str(home)), shlex.quote(str(shown.examples))
    say("\nTry", "bold")
    say(f"  sstlims demo --home {lab} --serve")
    say(f"  sstlims queue --home {lab} --user reviewer")
    say(f"  sstlims check --method {shlex.quote(str(shown.examples / 'method.toml'))} {files}")


def _story(versions: int, faults: list[str]) -> str:
    return "; ".join((*faults, *(["reprocessed"] if versions > 1 else [])))
