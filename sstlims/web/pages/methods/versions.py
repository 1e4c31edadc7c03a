"""The list of methods, and the page on which a version is read, compared and signed."""

from collections.abc import Callable
from datetime import date

from starlette.responses import Response

from sstlims.engine.evaluate import stated_limits
from sstlims.engine.method import Method
from sstlims.engine.method.settings import differences, in_words, stated_settings
from sstlims.errors import InputError
from sstlims.lab import audit, method_history, methods
from sstlims.lab.methods import MethodVersion
from sstlims.lab.signatures import Signing, statements
from sstlims.lab.view import View
from sstlims.ledger.actions import Action
from sstlims.store.search import SubjectFilter
from sstlims.web.dossiers import trail_of
from sstlims.web.permissions import EVERY_ROLE, may
from sstlims.web.rendering import download
from sstlims.web.routing import Area
from sstlims.web.visit import Visit, Visiting

area = Area("/methods")


@area.get("", EVERY_ROLE, menu="Methods")
def method_list(visit: Visiting) -> Response:
    wanted = SubjectFilter(text=visit.query.optional("text"), status=visit.query.optional("status"))
    with visit.lab.read() as view:
        page = view.page(MethodVersion, wanted, before=visit.query.optional("before"))
    return visit.page("methods/list.html", page=page, filtered=wanted != SubjectFilter())


def _chosen(view: View, id_: str, day: date | None) -> tuple[MethodVersion, list[MethodVersion]]:
    """The version to show, among all of its method. On a day it is the one then in force, or else the latest then."""
    version = methods.resolve(view, id_)
    if day is None:
        return version, methods.versions(view, version.parent)
    stood = method_history.versions_before(view, version.parent, audit.day_end(view, day))
    if not stood:
        raise InputError(f"{version.name} had not been drafted by the end of {day}", place="on")
    return next((each for each in stood if each.status == "approved"), stood[-1]), stood


def _comparison(view: View, earlier: MethodVersion, later: MethodVersion, method: Method) -> dict[str, object]:
    settings = differences(methods.content(view, earlier).method, method)
    return {"earlier": earlier, "settings": settings, "lines": methods.changes(view, earlier, later)[2:]}


def _version_page(visit: Visit, id_: str) -> Response:
    day = None if visit.refusal else visit.query.day("on")
    with visit.lab.read() as view:
        version, versions = _chosen(view, id_, day)
        record = methods.content(view, version)
        asked = next((each for each in versions if each.id == visit.query.text("against")), None)
        earlier, method = asked or method_history.baseline(versions, version), record.method
        return visit.page(
            "methods/version.html",
            version=version,
            versions=versions,
            day=day,
            record=record,
            method=method,
            settings=stated_settings(method),
            limits=stated_limits(method),
            comparison=earlier and _comparison(view, earlier, version, method),
            signatures=statements(view, version),
            trail=trail_of(view, version.parent),
            meanings={"approve": methods.APPROVAL_MEANING, "retire": methods.RETIREMENT_MEANING},
            in_words=in_words,
        )


@area.get("/{id_}", EVERY_ROLE, again=_version_page)
def version_page(visit: Visiting, id_: str) -> Response:
    return _version_page(visit, id_)


@area.get("/{id_}/toml", EVERY_ROLE)
def toml(visit: Visiting, id_: str) -> Response:
    with visit.lab.read() as view:
        record = methods.content(view, methods.resolve(view, id_))
    return download(f"{record.id}.toml", record.text.encode(), "application/toml")


def _sign(visit: Visit, id_: str, use_case: Callable[[Signing, str, str, str], MethodVersion]) -> Response:
    with visit.signing(id_) as act:
        version = use_case(act, id_, visit.form.text("seen"), visit.form.text("comment"))
    return visit.redirect(f"/methods/{version.id}", f"You have {version.status} {version.id}.")


@area.post("/{id_}/approve", may(Action.METHOD_APPROVED), again=_version_page)
def approve(visit: Visiting, id_: str) -> Response:
    return _sign(visit, id_, methods.approve)


@area.post("/{id_}/retire", may(Action.METHOD_RETIRED), again=_version_page)
def retire(visit: Visiting, id_: str) -> Response:
    return _sign(visit, id_, methods.retire)
