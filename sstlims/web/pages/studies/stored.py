"""The list of a lab's studies, and the page on which one is looked at and signed."""

from starlette.responses import Response

from sstlims.engine.studies import KINDS
from sstlims.lab.studies import report, standing
from sstlims.lab.studies.model import Study, record_of
from sstlims.reports.study import wording
from sstlims.web.dossiers import add_dossier_routes, sheet_of
from sstlims.web.permissions import EVERY_ROLE
from sstlims.web.routing import Area
from sstlims.web.visit import Visiting

area = Area("/studies")


@area.get("", EVERY_ROLE, menu="Studies")
def studies(visit: Visiting) -> Response:
    with visit.lab.read() as view:
        page = view.page(Study, before=visit.query.optional("before"))
        doubted = {study.id for study in page.items if standing.objections(view, study.id)}
    return visit.page("studies/list.html", page=page, doubted=doubted, kinds=KINDS)


@area.get("/{id_}", EVERY_ROLE)
def study_page(visit: Visiting, id_: str) -> Response:
    version = visit.query.whole("version")
    with visit.lab.read() as view:
        study = view.get(Study, id_)
        record = record_of(view, study, version)
        sheet = sheet_of(view, visit.me, study, f"/studies/{id_}", version)
        values = {
            "facts": report.facts_of(view, study, record),
            "remarks": standing.remarks(view, id_, version),
            "objections": standing.objections(view, id_) if sheet.is_current else [],
            "sources": [(source, standing.standing_of(view, source)) for source in record.sources],
        }
    return visit.page("studies/study.html", study=study, record=record, sheet=sheet, wording=wording, **values)


add_dossier_routes(area, "/{id_}", study_page)
