"""The signing part of a record's page, for any kind of lab.dossier.Dossier. Its macros are in dossier.html."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby

from starlette.responses import Response

from sstlims.lab import audit, reporting, review
from sstlims.lab.dossier import Dossier
from sstlims.lab.identity import Account
from sstlims.lab.signatures import statements
from sstlims.lab.view import View
from sstlims.ledger.actions import Action
from sstlims.ledger.entries import Entry, Statement
from sstlims.web.permissions import EVERY_ROLE, may
from sstlims.web.rendering import download
from sstlims.web.routing import Area
from sstlims.web.visit import Visiting

_ROUTINE = (Action.INJECTION_IMPORTED, Action.INJECTION_ASSIGNED)
# The entries whose old and new values say more than their summary.
_SPELT_OUT = (Action.SET_CHANGED, Action.INJECTION_CORRECTED, Action.STUDY_CHANGED)


@dataclass(frozen=True)
class Offer:
    """A step that this person can sign now."""

    step: review.Step
    meaning: str
    needs_comment: bool


@dataclass(frozen=True)
class Line:
    entry: Entry
    changes: list[audit.Change]


@dataclass(frozen=True)
class Sheet:
    """`trail` is in runs, each marked as routine or not. `barred` is why this person cannot take the awaited step."""

    dossier: Dossier
    path: str
    number: int
    signatures: list[Statement]
    trail: list[tuple[bool, list[Line]]]
    offers: list[Offer]
    barred: str

    @property
    def is_current(self) -> bool:
        return self.number == len(self.dossier.versions)

    @property
    def standing(self) -> str:
        """Of the version that is shown."""
        return self.dossier.standing_of(self.number)

    @property
    def versions(self) -> list[Entry]:
        """The entry that made each version."""
        return [line.entry for _, lines in self.trail for line in lines if line.entry.action is Action.PROCESSED]

    def signed(self, *actions: Action) -> Statement | None:
        return next((said for said in self.signatures if said.action in actions), None)


def trail_of(view: View, subject: str) -> list[tuple[bool, list[Line]]]:
    entries = [checked.entry for checked in audit.timeline(view, subject)]
    lines = [Line(entry, audit.changes(entry) if entry.action in _SPELT_OUT else []) for entry in entries]
    runs = groupby(lines, lambda line: line.entry.action in _ROUTINE and not line.entry.clock_behind)
    return [(routine, list(run)) for routine, run in runs]


def sheet_of(view: View, person: Account, dossier: Dossier, path: str, version: int | None = None) -> Sheet:
    """`path` is the record's page. Only the current version can be signed."""
    number = len(dossier.versions) if version is None else version
    current, signatures = number == len(dossier.versions), statements(view, dossier)
    steps = review.open_steps(view, person, dossier) if current else []
    offers = [Offer(step, review.meaning(step, dossier), review.needs_comment(step, dossier)) for step in steps]
    awaited = {"submitted": review.REVIEW, "reviewed": review.APPROVE}.get(dossier.status)
    obstacle = review.obstacle(view, person, awaited, dossier) if awaited and person.may(awaited.action) else None
    trail = trail_of(view, dossier.id)
    return Sheet(dossier, path, number, signatures if current else [], trail, offers, str(obstacle or ""))


def add_dossier_routes(area: Area, path: str, page: Callable[..., Response]) -> None:
    """Under `path`, which ends in {id_} and is served by `page`: a route for each signature, and the report."""
    for step in review.STEPS.values():
        _add_step(area, path, page, step)

    @area.get(f"{path}/report", EVERY_ROLE)
    def report(visit: Visiting, id_: str) -> Response:
        with visit.lab.read() as view:
            found = reporting.report(view, id_, visit.query.whole("version"))
        return download(found.file_name, found.pdf, "application/pdf")


def _add_step(area: Area, path: str, page: Callable[..., Response], step: review.Step) -> None:
    @area.post(f"{path}/{step.name}", may(step.action), again=page, name=step.name)
    def sign(visit: Visiting, id_: str) -> Response:
        with visit.signing(id_) as act:
            signed = review.sign(act, step, id_, visit.form.text("seen"), visit.form.text("comment"))
        return visit.redirect(area.prefix + path.format(id_=signed.id), f"You have {step.leads_to} {signed.record_id}.")
