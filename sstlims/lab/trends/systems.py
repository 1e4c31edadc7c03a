"""Each instrument's and column's latest verdict, and each column's early warning. What is read is bounded."""

from dataclasses import dataclass

from sstlims.engine.trends.ageing import WATCHED, Drift, drifts
from sstlims.engine.trends.forecast import MOST_SETS
from sstlims.engine.trends.history import PastSet
from sstlims.errors import InputError, IntegrityError
from sstlims.lab.equipment import Column, Equipment, Instrument, named
from sstlims.lab.results import SampleSet
from sstlims.lab.trends.past_sets import PastSets
from sstlims.lab.view import Page, View
from sstlims.ledger.verification import Problem
from sstlims.store.search import SubjectFilter, find_subjects

# A column shared by two methods still gives each a full window.
SETS_PER_COLUMN = 2 * MOST_SETS
_SETS_PER_INSTRUMENT = 5
_SETS_THAT_SHOW_USE = 200


@dataclass(frozen=True)
class SystemState:
    """`latest` is the set that ran last. There is none while a record is `damaged`, as that may be a later failure."""

    equipment: Equipment
    latest: PastSet | None
    drifts: tuple[Drift, ...]
    damaged: tuple[Problem, ...]

    @property
    def warnings(self) -> list[Drift]:
        return [drift for drift in self.drifts if drift.forecast.near]


def state_of(view: View, equipment: Equipment) -> SystemState:
    """A retired column has no warning."""
    watched = isinstance(equipment, Column) and equipment.status == "active"
    reader = PastSets(view, WATCHED if watched else ())
    wanted = (
        SubjectFilter(column=equipment.name) if equipment.kind == "column" else SubjectFilter(instrument=equipment.name)
    )
    sets = list(reader.matching(wanted, SETS_PER_COLUMN if watched else _SETS_PER_INSTRUMENT))
    latest = None if reader.damaged else max(sets, key=lambda past: (past.time, past.id), default=None)
    return SystemState(equipment, latest, tuple(drifts(sets)) if watched else (), tuple(reader.damaged))


def states(view: View, kind: type[Equipment], *, before: str | None = None, size: int = 20) -> Page[SystemState]:
    """A page of the instruments, or of the columns, that are in service."""
    page = view.page(kind, SubjectFilter(status="active"), before=before, size=size)
    return Page(tuple(state_of(view, item) for item in page.items), page.damaged, page.next)


def in_use(view: View, kind: type[Instrument] | type[Column], most: int) -> Page[SystemState]:
    """Those in service that the latest sets used, the last used first; then others, as far as there is room."""
    recent = find_subjects(SampleSet.kind_name(), SubjectFilter(), None).limit(_SETS_THAT_SHOW_USE)
    names = dict.fromkeys(str(row._mapping[kind.kind_name()]) for row in view.rows.connection.execute(recent))
    others = view.page(kind, SubjectFilter(status="active"), size=most)
    chosen: dict[str, Equipment] = {}
    damaged = {problem.message: problem for problem in others.damaged}
    for name in names:
        try:
            if len(chosen) < most and (item := named(view, kind, name)).status == "active":
                chosen[item.id] = item
        except (IntegrityError, InputError) as error:
            damaged[str(error)] = Problem(name, str(error))
    items = list((chosen | {item.id: item for item in reversed(others.items)}).values())[:most]
    return Page(tuple(state_of(view, item) for item in items), tuple(damaged.values()), others.next)
