"""The lab itself: its policy, its access log and its seal certificate."""

from starlette.responses import Response

from sstlims.errors import InputError
from sstlims.lab import administration, sealing
from sstlims.lab.access import ACCESS_ACTIONS
from sstlims.lab.policy import Policy
from sstlims.ledger import certificates
from sstlims.ledger.actions import Action
from sstlims.ledger.entries import Link
from sstlims.web.pages.audit.search import search_page
from sstlims.web.permissions import EVERY_ROLE, may
from sstlims.web.rendering import download
from sstlims.web.routing import Area
from sstlims.web.visit import Visit, Visiting

area = Area("/admin")


@area.get("/policy", may(Action.POLICY_CHANGED))
def policy_page(visit: Visiting) -> Response:
    return visit.page("admin/policy.html", settings=Policy.model_fields)


@area.post("/policy", may(Action.POLICY_CHANGED), again=policy_page)
def change_policy(visit: Visiting) -> Response:
    form = visit.form
    values = {name: form.text(name).strip() for name in Policy.model_fields if name in form}
    visit.do(administration.change_policy, values, form.text("reason"), name=form.text("name"))
    return visit.redirect("/admin/policy", "The policy has been changed.")


def _access_log(visit: Visit) -> Response:
    return search_page(visit, "admin/access.html", ACCESS_ACTIONS)


@area.get("/access", may(Action.UNLOCKED), again=_access_log)
def access_log(visit: Visiting) -> Response:
    return _access_log(visit)


@area.get("/certificate", may(Action.CERTIFICATE_INSTALLED))
def certificate_page(visit: Visiting) -> Response:
    with visit.lab.read() as view:
        return visit.page("admin/certificate.html", certificate=sealing.in_force(view))


@area.get("/certificate/seal.cer", EVERY_ROLE)
def certificate_file(visit: Visiting) -> Response:
    with visit.lab.read() as view:
        return download("seal.cer", view.blob(Link.FILE, view.site.certificates[0]), "application/pkix-cert")


@area.post("/certificate/install", may(Action.CERTIFICATE_INSTALLED), again=certificate_page)
def install(visit: Visiting) -> Response:
    files = visit.form.files("certificate")
    if not files:
        raise InputError("choose the files of the key and its certificate", place="certificate")
    names = ", ".join(file.name for file in files)
    return _install(visit, certificates.read([file.data for file in files], lambda: visit.form.text("secret"), names))


@area.post("/certificate/generate", may(Action.CERTIFICATE_INSTALLED), again=certificate_page)
def generate(visit: Visiting) -> Response:
    return _install(visit, None)


def _install(visit: Visit, sealer: certificates.Sealer | None) -> Response:
    sealing.install(visit.lab, visit.actor, sealer, visit.form.text("reason"))
    return visit.redirect("/admin/certificate", "This certificate seals every report that is approved from now on.")
