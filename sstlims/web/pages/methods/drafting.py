"""Drafting a method or a revision, in the form or as TOML."""

from starlette.responses import Response

from sstlims.engine.fields import FIELDS, STATISTICS, unit_of
from sstlims.engine.method import parse_method
from sstlims.engine.method.settings import stated_settings
from sstlims.errors import InputError
from sstlims.lab import method_history, methods
from sstlims.lab.methods import MethodVersion
from sstlims.ledger.actions import Action
from sstlims.readers import read_method
from sstlims.web.forms import beside
from sstlims.web.pages.methods import controls
from sstlims.web.permissions import may
from sstlims.web.routing import Area
from sstlims.web.visit import Visit, Visiting

area = Area("/methods")

_DRAFTING = may(Action.METHOD_DRAFTED)
_BLANK: dict[str, object] = {"components": [{}], "limits": [{}]}
_FIELD_CHOICES = sorted(
    (
        (name, f"{field.label} ({unit})" if (unit := unit_of(field, "signal")) else field.label)
        for name, field in FIELDS.items()
    ),
    key=lambda choice: choice[1].casefold(),
)


def _start(visit: Visit) -> tuple[MethodVersion | None, MethodVersion | None, str]:
    """The version that the query says to revise or copy, the latest one of its method, and its text."""
    id_ = visit.query.optional("revise") or visit.query.optional("copy")
    if id_ is None:
        return None, None, ""
    with visit.lab.read() as view:
        base = view.get(MethodVersion, id_)
        return base, methods.versions(view, base.parent)[-1], methods.content(view, base).text


def _drafted(visit: Visit, version: MethodVersion) -> Response:
    return visit.redirect(
        f"/methods/{version.id}", f"Drafted {version.id}. An approver must sign it before it is used."
    )


@area.get("/new", _DRAFTING)
def form_page(visit: Visiting) -> Response:
    (base, latest, text), revising = _start(visit), bool(visit.query.optional("revise"))
    method = parse_method(text) if base else None
    if method and not controls.holds_whole(method):
        return visit.redirect(
            visit.link("/methods/text"), "The form cannot hold all of this method, so here is its text."
        )
    settings = stated_settings(method) | ({} if revising else {"name": ""}) if method else _BLANK
    return visit.page(
        "methods/form.html",
        base=base,
        latest=latest,
        revising=revising,
        commented="#" in text,
        form=controls.FORM,
        values=visit.form if visit.refusal else controls.fields_of(settings),
        field_choices=_FIELD_CHOICES,
        statistics=[(name, each.label) for name, each in STATISTICS.items()],
    )


@area.post("/new", _DRAFTING, again=form_page)
def draft_from_form(visit: Visiting) -> Response:
    text, revises = controls.text_from(visit.form), visit.query.optional("revise")
    with visit.lab.write() as tx:
        if revises:
            method_history.require_other_settings(tx, text, revises)
        version = method_history.draft_as_meant(tx, visit.actor, text, visit.form.text("reason"), revises)
    return _drafted(visit, version)


@area.get("/text", _DRAFTING)
def text_page(visit: Visiting) -> Response:
    base, latest, text = _start(visit)
    return visit.page(
        "methods/text.html", base=base, latest=latest, revising=bool(visit.query.optional("revise")), text=text
    )


@area.post("/text", _DRAFTING, again=text_page)
def draft_from_text(visit: Visiting) -> Response:
    text = visit.form.text("text").replace("\r\n", "\n")
    with beside("text"):
        parse_method(text, "")
    revises = visit.query.optional("revise")
    return _drafted(visit, visit.do(method_history.draft_as_meant, text, visit.form.text("reason"), revises))


@area.get("/upload", _DRAFTING)
def upload_page(visit: Visiting) -> Response:
    return visit.page("methods/upload.html")


@area.post("/upload", _DRAFTING, again=upload_page)
def upload(visit: Visiting) -> Response:
    files = visit.form.files("file")
    if len(files) != 1:
        raise InputError("choose one method file", place="file")
    with beside("file"):
        _, text = read_method(files[0], visit.form.optional("encoding"))
    return _drafted(visit, visit.do(methods.draft, text, visit.form.text("reason"), source=files[0].name))
