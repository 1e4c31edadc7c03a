"""The register of instruments and columns."""

from zoneinfo import available_timezones

from starlette.responses import Response

from sstlims.lab import equipment
from sstlims.lab.equipment import Column, Equipment, Instrument
from sstlims.ledger.actions import Action
from sstlims.web.permissions import may
from sstlims.web.routing import Area
from sstlims.web.visit import Visit, Visiting

area = Area("/equipment")


@area.get("", may(Action.INSTRUMENT_SAVED, Action.COLUMN_SAVED), menu="Equipment")
def register_page(visit: Visiting) -> Response:
    with visit.lab.read() as view:
        kinds = [(kind, equipment.registered(view, kind)) for kind in (Instrument, Column)]
    return visit.page("equipment/list.html", kinds=kinds)


def _values(visit: Visit, kind: type[Equipment]) -> dict[str, str | None]:
    settings = ("time_zone", "date_order") if kind is Instrument else ()
    texts = {name: visit.form.text(name) for name in ("description", "serial")}
    return {name: visit.form.optional(name) for name in settings} | texts


def _add_routes(kind: type[Equipment]) -> None:
    """An item is named in the query, because its name may hold a slash."""
    path, permission = f"/{kind.noun}s", may(kind.action)

    def form(visit: Visit, item: Equipment | None) -> Response:
        return visit.page("equipment/item.html", noun=kind.noun, item=item, zones=sorted(available_timezones()))

    @area.get(f"{path}/new", permission)
    def new(visit: Visiting) -> Response:
        return form(visit, None)

    @area.post(f"{path}/new", permission, again=new)
    def register(visit: Visiting) -> Response:
        with visit.lab.write() as tx:
            item = equipment.register(tx, visit.actor, kind, visit.form.text("name"), **_values(visit, kind))
        return visit.redirect("/equipment", f"Registered the {kind.noun} {item.name}.")

    @area.get(f"{path}/change", permission)
    def existing(visit: Visiting) -> Response:
        with visit.lab.read() as view:
            return form(visit, equipment.named(view, kind, visit.query.text("name")))

    @area.post(f"{path}/change", permission, again=existing)
    def amend(visit: Visiting) -> Response:
        values = _values(visit, kind) | {"status": visit.form.text("status")}
        with visit.lab.write() as tx:
            item = equipment.amend(tx, visit.actor, kind, visit.query.text("name"), visit.form.text("reason"), **values)
        return visit.redirect("/equipment", f"Changed the {kind.noun} {item.name}.")


_add_routes(Instrument)
_add_routes(Column)
