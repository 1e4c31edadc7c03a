"""The first page: what awaits whoever has logged in."""

from starlette.responses import Response

from sstlims.lab import proposals, review
from sstlims.lab.equipment import Column, Instrument
from sstlims.lab.injections import StoredInjection
from sstlims.lab.methods import MethodVersion
from sstlims.lab.results import SampleSet
from sstlims.lab.trends import systems
from sstlims.ledger.actions import Action
from sstlims.store.search import SubjectFilter
from sstlims.web.permissions import EVERY_ROLE
from sstlims.web.routing import Area
from sstlims.web.visit import Visiting

area = Area()
_drifts = systems.DriftMemory()


@area.get("/", EVERY_ROLE, menu="Home")
def home(visit: Visiting) -> Response:
    me = visit.me
    with visit.lab.read() as view:
        return visit.page(
            "home/home.html",
            queue=review.queue(view, me),
            instruments=systems.in_use(view, Instrument, _drifts),
            columns=systems.in_use(view, Column, _drifts),
            recent=view.page(SampleSet, size=8),
            methods=proposals.approved_methods(view) if me.may(Action.SET_CREATED) else [],
            drafts=view.page(MethodVersion, SubjectFilter(status="draft")) if me.may(Action.METHOD_APPROVED) else None,
            loose=view.page(StoredInjection, SubjectFilter(status="unassigned"), size=20),
        )
