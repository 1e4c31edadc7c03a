"""Making a sample set from files or from injections in no set, and adding more of either to one.

The form is a draft: it is sent whenever its files or its method change, and comes back with the injections found.
Nothing is stored, and no figure is calculated, until it is sent with the button `record`.
"""

from starlette.responses import Response

from sstlims.errors import InputError
from sstlims.lab import proposals, results, sample_sets
from sstlims.lab.intake import Arrival, place_stored, sequence_origin, take_in
from sstlims.lab.proposals import Proposal
from sstlims.lab.results import SampleSet
from sstlims.lab.sample_sets import Placement
from sstlims.lab.transaction import Transaction
from sstlims.lab.view import View
from sstlims.ledger.actions import Action
from sstlims.readers import read_sequence
from sstlims.web.forms import Refusal
from sstlims.web.pages.sets import fields, reading
from sstlims.web.permissions import may
from sstlims.web.read_options import options_from
from sstlims.web.routing import Area
from sstlims.web.visit import Visit, Visiting

area = Area("/sets")

_ROW_FIELDS = ("row", "role", "label", "amount", "weight", "dilution", "purity", "excluded")


def _stored(visit: Visit) -> list[str]:
    return visit.form.texts("injection") or visit.query.texts("injection")


def _rows(view: View, visit: Visit, chosen: fields.Choices) -> dict[str, Proposal]:
    """By key; in the order of the form, unless an injection has come that it does not show."""
    found = {fields.key_of(each.key): each for each in reading.proposed(view, visit.form, _stored(visit), chosen)}
    shown = visit.form.texts("row")
    return {key: found[key] for key in shown if key in found} if found.keys() <= set(shown) else found


def _draft(visit: Visit, id_: str | None = None) -> Response:
    with visit.lab.read() as view:
        existing = view.get(SampleSet, id_) if id_ else None
        if existing:
            existing.require_unlocked()
        chosen = fields.choices(view, visit, existing)
        try:
            rows = _rows(view, visit, chosen)
        except InputError as error:
            rows, visit.refusal = {}, Refusal(error)
    typed = [(name, visit.form.texts(name)) for name in visit.form.values if name.partition("-")[0] in _ROW_FIELDS]
    channels = [name for row in rows.values() for name in row.channels if len(row.channels) > 1]
    return visit.page(
        "sets/from_files.html",
        existing=existing,
        chosen=chosen,
        rows=rows,
        stored=_stored(visit),
        channels=list(dict.fromkeys(filter(None, (chosen.heading.channel, *channels)))),
        unshown=[] if rows else typed,
        roles=fields.ROLES,
        needs=proposals.needs(chosen.method, existing) if chosen.method else [],
    )


def _place(tx: Transaction, visit: Visit, id_: str, rows: dict[str, Proposal], chosen: fields.Choices) -> SampleSet:
    arrivals, placements, form = [], [], visit.form
    for key, row in rows.items():
        said = fields.preparation_from(form, key, chosen.components), form.optional(f"excluded-{key}")
        if isinstance(row.origin, str):
            placements.append(Placement(row.origin, *said))
        else:
            arrivals.append(Arrival(*row.origin, *said))
    if placements:
        return place_stored(tx, visit.actor, id_, placements, form.text("reason"))
    options = options_from(form)
    origin = "".join(sequence_origin(file, read_sequence(file, options)) for file in form.files("sequence"))
    return take_in(tx, visit.actor, id_, arrivals, options, form.text("reason"), origin=origin)


def _record(visit: Visit, id_: str | None) -> Response:
    if "record" not in visit.form:
        return _draft(visit, id_)
    with visit.lab.read() as view:
        chosen = fields.choices(view, visit, view.get(SampleSet, id_) if id_ else None)
        rows = _rows(view, visit, chosen)
    _require_ready(visit, rows, chosen, new=id_ is None)
    with visit.lab.write() as tx:
        id_ = id_ or sample_sets.create(tx, visit.actor, fields.heading_from(tx, visit.form)).id
        sample_set = _place(tx, visit, id_, rows, chosen)
        if not sample_set.versions and visit.form.text("record") == "process":
            results.process(tx, visit.actor, id_)
    return fields.made(sample_set)


def _require_ready(visit: Visit, rows: dict[str, Proposal], chosen: fields.Choices, *, new: bool) -> None:
    if not rows:
        raise InputError("choose the files of the injections", place="files")
    if list(rows) != visit.form.texts("row"):
        raise InputError("the injections have changed; check their roles, and go on", place="files")
    wanted = chosen.heading.channel or (chosen.method and chosen.method.channel)
    if new and not wanted and any(len(row.channels) > 1 for row in rows.values()):
        raise InputError("the files hold several channels, and the method names none; choose one", place="channel")


@area.get("/new", may(Action.SET_CREATED))
def new_set(visit: Visiting) -> Response:
    """`into` sends the ticked injections on to a set that exists."""
    if into := visit.query.optional("into"):
        with visit.lab.read() as view:
            return visit.redirect(visit.link(f"/sets/{view.get(SampleSet, into).id}/add", into=None))
    return _draft(visit)


@area.post("/new", may(Action.SET_CREATED), again=_draft, uploads=True)
def create(visit: Visiting) -> Response:
    return _record(visit, None)


@area.get("/{id_}/add", may(Action.INJECTIONS_ADDED))
def more_injections(visit: Visiting, id_: str) -> Response:
    return _draft(visit, id_)


@area.post("/{id_}/add", may(Action.INJECTIONS_ADDED), again=_draft, uploads=True)
def add_injections(visit: Visiting, id_: str) -> Response:
    return _record(visit, id_)
