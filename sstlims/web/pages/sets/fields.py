"""The parts that the forms of a sample set share: its heading, and what was in each vial."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import get_args

from pydantic import ValidationError
from starlette.responses import Response

from sstlims.engine.injection import InjectionRole, Preparation
from sstlims.engine.method import Method
from sstlims.errors import InputError
from sstlims.lab import equipment, methods, proposals
from sstlims.lab.results import SampleSet
from sstlims.lab.sample_sets import Heading, heading_of
from sstlims.lab.state import plain
from sstlims.lab.view import View
from sstlims.ledger.canonical import file_digest
from sstlims.reports.wording import role_words
from sstlims.store.search import SubjectFilter
from sstlims.web.forms import Fields
from sstlims.web.visit import Visit

ROLES = [(role, role_words(role).capitalize()) for role in get_args(InjectionRole)]
_QUANTITIES = ("weight", "dilution", "purity")


def key_of(name: str) -> str:
    """Stands for a name within a field's name, so that what was typed follows its row and its component."""
    return file_digest(name.encode(errors="replace"))[:12]


@dataclass(frozen=True)
class Choices:
    """`heading` holds the values as they stand, and `method` is the chosen one."""

    heading: Heading
    method: Method | None
    methods: list[tuple[str, str]]
    instruments: list[str]
    columns: list[str]

    @property
    def components(self) -> list[tuple[str, str]]:
        return [(key_of(each.name), each.name) for each in self.method.components] if self.method else []


def _in_service(view: View, kind: type[equipment.Equipment], kept: str | None) -> list[str]:
    names = [each.name for each in view.every(kind, SubjectFilter(status="active"))][::-1]
    return names if kept is None or kept in names else [*names, kept]


def choices(view: View, visit: Visit, existing: SampleSet | None = None) -> Choices:
    """For a new set, or for one that exists and may keep what has been retired since."""
    versions = {each.id: each for each in proposals.approved_methods(view)}
    if existing:
        versions[existing.method] = view.get(methods.MethodVersion, existing.method)
    instruments = _in_service(view, equipment.Instrument, existing.instrument if existing else None)
    columns = _in_service(view, equipment.Column, existing.column if existing else None)
    if "method" in visit.form:
        heading = _as_typed(visit.form)
    elif existing:
        heading = heading_of(existing)
    else:
        heading = _proposed(view, visit, versions)
        heading = replace(
            heading, instrument=_offered(heading.instrument, instruments), column=_offered(heading.column, columns)
        )
    method = methods.content(view, versions[heading.method]).method if heading.method in versions else None
    named = [(id_, f"{each.name}, version {each.version}") for id_, each in versions.items()]
    return Choices(heading, method, named, instruments, columns)


def _offered(wanted: str, options: Sequence[str]) -> str:
    return options[0] if len(options) == 1 else wanted if wanted in options else ""


def _proposed(view: View, visit: Visit, versions: dict[str, methods.MethodVersion]) -> Heading:
    if repeats := visit.query.optional("repeats"):
        earlier = view.get(SampleSet, repeats)
        method = methods.resolve(view, earlier.method.rpartition("-v")[0]).id
        return replace(heading_of(earlier), method=_offered(method, list(versions)), repeats=earlier.id)
    method = _offered(visit.query.text("method"), list(versions))
    last = proposals.last_set(view, visit.me.name, versions.get(method))
    if last is None:
        return Heading("", method, "", "")
    return Heading("", method or _offered(last.method, list(versions)), last.instrument, last.column)


def _as_typed(form: Fields) -> Heading:
    name, method, instrument, column, batch = map(form.text, ("name", "method", "instrument", "column", "batch"))
    return Heading(name, method, instrument, column, batch, form.optional("channel"), form.optional("repeats"))


def heading_from(view: View, form: Fields) -> Heading:
    """With no name typed, a set is named after its method and the day."""
    heading = _as_typed(form)
    if heading.repeats and view.find(SampleSet, heading.repeats) is None:
        raise InputError(f"there is no sample set {heading.repeats}", place="repeats")
    if heading.name.strip():
        return heading
    method = methods.resolve(view, heading.method).name
    return replace(heading, name=f"{method[:180]} {view.site.local(view.now).date()}")


def preparation_from(form: Fields, row: str, components: Sequence[tuple[str, str]]) -> Preparation:
    """From the fields role-ROW, label-ROW, amount-ROW-COMPONENT and so on."""
    amounts = {name: form.number(f"amount-{row}-{key}") for key, name in components}
    values = {
        "role": form.text(f"role-{row}"),
        "label": plain(form.text(f"label-{row}"), f"label-{row}", required=False),
        "amounts": {name: amount for name, amount in amounts.items() if amount is not None},
        **{name: form.number(f"{name}-{row}") for name in _QUANTITIES},
    }
    try:
        return Preparation.model_validate(values)
    except ValidationError as error:
        fault = error.errors()[0]
        name, *component = map(str, fault["loc"])
        place = f"amount-{row}-{key_of(component[0])}" if component else f"{name}-{row}"
        raise InputError(fault["msg"].replace("Input", "it"), place=place) from None


def made(sample_set: SampleSet) -> Response:
    """The answer to a draft, which a script sends so that the chosen files outlive a refusal."""
    return Response(status_code=201, headers={"Location": f"/sets/{sample_set.id}"})
