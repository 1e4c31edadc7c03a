"""The list of sample sets."""

from starlette.responses import Response

from sstlims.errors import InputError
from sstlims.lab import audit, equipment
from sstlims.lab.methods import MethodVersion
from sstlims.lab.results import SampleSet
from sstlims.lab.view import View
from sstlims.store.search import SubjectFilter
from sstlims.web.forms import Fields
from sstlims.web.permissions import EVERY_ROLE
from sstlims.web.routing import Area
from sstlims.web.visit import Visit, Visiting

area = Area()

_AS_TYPED = ("text", "status", "verdict", "method", "instrument", "column", "batch")


def _wanted(view: View, query: Fields) -> SubjectFilter:
    since, until = query.day("since"), query.day("until")
    if since and until and until < since:
        raise InputError(f"it is before {since}", place="until")
    return SubjectFilter(
        since=audit.day_start(view, since) if since else None,
        until=audit.day_end(view, until) if until else None,
        **{name: query.optional(name) for name in _AS_TYPED},
    )


def _list_page(visit: Visit) -> Response:
    with visit.lab.read() as view:
        before = visit.query.optional("before")
        return visit.page(
            "sets/list.html",
            page=None if visit.refusal else view.page(SampleSet, _wanted(view, visit.query), before=before),
            filtered=any(visit.query.optional(name) for name in (*_AS_TYPED, "since", "until")),
            methods=sorted({each.parent: each.name for each in view.page(MethodVersion, size=1000).items}.items()),
            instruments=equipment.registered(view, equipment.Instrument),
            columns=equipment.registered(view, equipment.Column),
        )


@area.get("/sets", EVERY_ROLE, menu="Sample sets", again=_list_page)
def sets(visit: Visiting) -> Response:
    return _list_page(visit)
