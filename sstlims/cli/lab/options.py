"""The options that a lab's commands share."""

from datetime import date, datetime
from typing import TYPE_CHECKING, Annotated
from zoneinfo import ZoneInfo

import typer

from sstlims.errors import InputError

if TYPE_CHECKING:
    from sstlims.lab.view import View

ReasonOption = Annotated[str, typer.Option("--reason", metavar="TEXT", help="Why; it goes into the audit trail.")]
SinceOption = Annotated[
    str | None, typer.Option("--since", metavar="DATE", help="From this day, or time, in the lab's zone.")
]
UntilOption = Annotated[
    str | None, typer.Option("--until", metavar="DATE", help="Up to the end of this day, or to this time.")
]
LimitOption = Annotated[int, typer.Option("--limit", metavar="N", min=1, max=1_000_000, help="Show at most so many.")]


def period(view: "View", since: str | None, until: str | None) -> tuple[datetime | None, datetime | None]:
    """The values of `--since` and `--until` as a start and an exclusive end."""
    start = None if since is None else moment(view, since, "--since")
    end = None if until is None else moment(view, until, "--until", end_of_day=True)
    if start and end and start >= end:
        raise InputError(f"{until} is not after --since {since}", place="--until")
    return start, end


def moment(view: "View", typed: str, option: str, *, end_of_day: bool = False) -> datetime:
    """A day or a time in ISO 8601, in the lab's zone unless it states an offset. 02/08/2031 is never guessed."""
    from sstlims.lab.audit import day_end, day_start

    try:
        return (day_end if end_of_day else day_start)(view, date.fromisoformat(typed.strip()))
    except ValueError:
        pass
    try:
        found = datetime.fromisoformat(typed.strip())
    except ValueError:
        found = None
    if found is None or not 1970 < found.year < 9000:
        raise InputError(f"write {typed!r} like 2031-08-02 or 2031-08-02T14:30", place=option)
    return found if found.tzinfo else found.replace(tzinfo=ZoneInfo(view.site.policy.time_zone))
