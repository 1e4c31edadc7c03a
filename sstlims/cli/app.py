"""Every command is registered here, in the order of the help.

A command's module imports the layers below inside its functions, so that a command loads only what it uses.
"""

from typing import Annotated

import typer

from sstlims._version import __version__
from sstlims.cli import check, inspection, method, peaks, serve
from sstlims.cli.lab import trend, troubleshoot
from sstlims.cli.usage import examples, group

app = group(
    "System suitability for GMP chromatography: instrument files in, signed reports out.\n\n"
    "Exit status: 0 done or passed, 1 a suitability or integrity check did not pass, 2 bad input or usage.",
    "sstlims inspect injection.cdf",
    "sstlims method new assay.toml --from injection.cdf",
    "sstlims check --method assay.toml std_*.cdf --pdf report.pdf",
)

app.command("inspect", epilog=examples(*inspection.EXAMPLES))(inspection.inspect)
app.command("peaks", epilog=examples(*peaks.EXAMPLES))(peaks.peaks)
app.command("check", epilog=examples(*check.EXAMPLES))(check.check)
app.add_typer(method.app, name="method")
app.command("trend", epilog=examples(*trend.EXAMPLES))(trend.trend)
app.command("systems", epilog=examples(*trend.SYSTEMS_EXAMPLES))(trend.systems)
app.command("troubleshoot", epilog=examples(*troubleshoot.EXAMPLES))(troubleshoot.troubleshoot)
app.command("serve", epilog=examples(*serve.EXAMPLES))(serve.serve)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"sstlims {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Holds the options that come before any command."""
