"""What an analyst changes in a set. Once it has a result, each change makes a new version."""

from pydantic import ValidationError
from starlette.responses import Response

from sstlims.engine.injection import ManualEdit
from sstlims.errors import InputError
from sstlims.lab import results, sample_sets
from sstlims.lab.results import SampleSet
from sstlims.lab.state import paragraph, refusal
from sstlims.ledger.actions import Action
from sstlims.reports.wording import STATUS_WORDS
from sstlims.web.pages.sets import fields
from sstlims.web.pages.sets.result import result_page
from sstlims.web.permissions import may
from sstlims.web.routing import Area
from sstlims.web.visit import Visit, Visiting

area = Area("/sets/{id_}")


def _done(visit: Visit, changed: SampleSet, what: str, query: str = "") -> Response:
    if changed.verdict:
        what += f" Version {len(changed.versions)} is {STATUS_WORDS[changed.verdict]}."
    return visit.redirect(f"/sets/{changed.id}{query}", what)


@area.post("/process", may(Action.PROCESSED), again=result_page)
def process(visit: Visiting, id_: str) -> Response:
    return _done(visit, visit.do(results.process, id_, visit.form.text("reason")), "Processed.")


@area.post("/exclude", may(Action.INJECTION_EXCLUDED), again=result_page)
def exclude(visit: Visiting, id_: str) -> Response:
    changed = visit.do(sample_sets.exclude, id_, visit.form.text("injection"), visit.form.text("reason"))
    return _done(visit, changed, "The injection is excluded.")


@area.post("/include", may(Action.INJECTION_INCLUDED), again=result_page)
def include(visit: Visiting, id_: str) -> Response:
    changed = visit.do(sample_sets.include, id_, visit.form.text("injection"), visit.form.text("reason"))
    return _done(visit, changed, "The injection is taken back in.")


@area.post("/integrate", may(Action.MANUALLY_INTEGRATED), again=result_page)
def integrate_manually(visit: Visiting, id_: str) -> Response:
    form = visit.form
    kind, injection = form.text("kind"), form.text("injection")
    times = {name: form.number(name) for name in (("at",) if kind == "remove_peak" else ("at", "to"))}
    for name in (name for name, time in times.items() if time is None):
        raise InputError("give the time in minutes", place=name)
    try:
        edit = ManualEdit.model_validate({"kind": kind, "reason": paragraph(form.text("reason"), "reason"), **times})
    except ValidationError as error:
        raise refusal(error) from error
    changed = visit.do(sample_sets.integrate_manually, id_, injection, edit)
    return _done(
        visit, changed, "The integration is changed.", f"?show={changed.slot(injection).injection}#chromatograms"
    )


@area.post("/automatic", may(Action.MANUALLY_INTEGRATED), again=result_page)
def integrate_automatically(visit: Visiting, id_: str) -> Response:
    changed = visit.do(
        sample_sets.integrate_automatically, id_, visit.form.text("injection"), visit.form.text("reason")
    )
    return _done(visit, changed, "The injection is integrated automatically again.")


@area.get("/details", may(Action.SET_CHANGED))
def details(visit: Visiting, id_: str) -> Response:
    with visit.lab.read() as view:
        sample_set = view.get(SampleSet, id_)
        sample_set.require_unlocked()
        return visit.page("sets/details.html", sample_set=sample_set, chosen=fields.choices(view, visit, sample_set))


@area.post("/details", may(Action.SET_CHANGED), again=details)
def change_details(visit: Visiting, id_: str) -> Response:
    with visit.lab.write() as tx:
        changed = sample_sets.change(
            tx, visit.actor, id_, fields.heading_from(tx, visit.form), visit.form.text("reason")
        )
    return _done(visit, changed, "The details are changed.")


@area.get("/correct/{injection}", may(Action.INJECTION_CORRECTED))
def correction(visit: Visiting, id_: str, injection: str) -> Response:
    with visit.lab.read() as view:
        sample_set = view.get(SampleSet, id_)
        sample_set.require_unlocked()
        chosen, slot = fields.choices(view, visit, sample_set), sample_set.slot(injection)
    return visit.page("sets/correction.html", sample_set=sample_set, slot=slot, chosen=chosen, roles=fields.ROLES)


@area.post("/correct/{injection}", may(Action.INJECTION_CORRECTED), again=correction)
def correct(visit: Visiting, id_: str, injection: str) -> Response:
    with visit.lab.write() as tx:
        components = fields.choices(tx, visit, tx.get(SampleSet, id_)).components
        preparation = fields.preparation_from(visit.form, "vial", components)
        changed = sample_sets.correct(tx, visit.actor, id_, injection, preparation, visit.form.text("reason"))
    return _done(visit, changed, "The injection is corrected.")
