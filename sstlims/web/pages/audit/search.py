"""Searching the audit trail, and one record's timeline."""

from dataclasses import replace

from pydantic import ValidationError
from starlette.responses import Response, StreamingResponse

from sstlims.lab import audit, audit_query
from sstlims.lab.audit_query import AuditQuery
from sstlims.lab.equipment import Column, Instrument
from sstlims.lab.identity import Account
from sstlims.lab.methods import MethodVersion
from sstlims.lab.state import refusal
from sstlims.lab.view import Checked, Page, View
from sstlims.ledger.actions import Action
from sstlims.web.forms import Fields
from sstlims.web.permissions import EVERY_ROLE
from sstlims.web.rendering import attachment
from sstlims.web.routing import Area
from sstlims.web.visit import Visit, Visiting

area = Area("/audit")


def _query(fields: Fields) -> AuditQuery:
    days = {name: fields.day(name) for name in ("since", "until")}
    try:
        return AuditQuery.model_validate({name: fields.optional(name) for name in AuditQuery.model_fields} | days)
    except ValidationError as error:
        raise refusal(error) from error


def _matches(view: View, fields: Fields, within: tuple[Action, ...]) -> Page[Checked]:
    wanted = audit_query.entry_filter(view, _query(fields))
    return audit.search(view, replace(wanted, actions=wanted.actions or within), before=fields.whole("before"))


def _action_choices(within: tuple[Action, ...]) -> list[tuple[str, str]]:
    choices: dict[str, str] = {}
    for action in within or Action:
        kind, _, act = action.partition(".")
        choices |= {} if within else {kind: f"{kind.capitalize()}: any"}
        choices[action.value] = f"{kind.capitalize()}: {act.replace('_', ' ')}"
    return sorted(choices.items(), key=lambda choice: choice[0].partition(".")[0])


def search_page(visit: Visit, template: str, within: tuple[Action, ...] = ()) -> Response:
    with visit.lab.read() as view:
        return visit.page(
            template,
            page=None if visit.refusal else _matches(view, visit.query, within),
            actions=_action_choices(within),
            changes=audit.changes,
            names=audit_query.suggestions(view, Account, MethodVersion, Instrument, Column),
        )


def _trail(visit: Visit) -> Response:
    return search_page(visit, "audit/search.html")


@area.get("", EVERY_ROLE, menu="Audit", again=_trail)
def trail(visit: Visiting) -> Response:
    return _trail(visit)


@area.get("/export", EVERY_ROLE)
def export(visit: Visiting) -> Response:
    rows = audit_query.streamed_csv(visit.lab, _query(visit.query))
    return StreamingResponse(rows, media_type="text/csv; charset=utf-8", headers=attachment("audit-trail.csv"))


def _no_record(visit: Visit) -> Response:
    return visit.page("audit/record.html", subject=None, hint=audit_query.RECORD_HINT)


@area.get("/record", EVERY_ROLE, again=_no_record)
def record(visit: Visiting) -> Response:
    """With `on`, also the record as it stood at the end of that day."""
    typed, day = visit.query.optional("record"), visit.query.day("on")
    if typed is None:
        return _no_record(visit)
    with visit.lab.read() as view:
        subject = audit_query.subject_named(view, typed)
        timeline = audit.timeline(view, subject)
        stood = audit.as_they_stood(timeline, subject, audit.day_end(view, day) if day else None)
    return visit.page(
        "audit/record.html",
        subject=subject,
        hint=audit_query.RECORD_HINT,
        day=day,
        timeline=timeline,
        stood=[(entry, audit.values(entry)) for entry in stood],
        changes=audit.changes,
    )
