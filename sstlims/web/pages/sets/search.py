"""The list of sample sets."""

from dataclasses import replace

from starlette.responses import Response

from sstlims.lab import audit_query
from sstlims.lab.equipment import Column, Instrument
from sstlims.lab.methods import MethodVersion
from sstlims.lab.results import SampleSet
from sstlims.lab.view import View
from sstlims.store.search import SubjectFilter
from sstlims.web.forms import Fields
from sstlims.web.permissions import EVERY_ROLE
from sstlims.web.routing import Area
from sstlims.web.visit import Visit, Visiting

area = Area()

_NAMED = ("method", "instrument", "column")
_AS_TYPED = ("text", "status", "verdict", "batch")


def _wanted(view: View, query: Fields) -> SubjectFilter:
    since, until = audit_query.period(view, query.day("since"), query.day("until"))
    named = audit_query.set_filter(view, audit_query.SetQuery.model_validate({n: query.optional(n) for n in _NAMED}))
    return replace(named, since=since, until=until, **{name: query.optional(name) for name in _AS_TYPED})


def _list_page(visit: Visit) -> Response:
    with visit.lab.read() as view:
        before = visit.query.optional("before")
        return visit.page(
            "sets/list.html",
            page=None if visit.refusal else view.page(SampleSet, _wanted(view, visit.query), before=before),
            filtered=any(visit.query.optional(name) for name in (*_NAMED, *_AS_TYPED, "since", "until")),
            names=audit_query.suggestions(view, MethodVersion, Instrument, Column),
        )


@area.get("/sets", EVERY_ROLE, menu="Sample sets", again=_list_page)
def sets(visit: Visiting) -> Response:
    return _list_page(visit)
