"""Verification, checkpoints and inspection packages."""

import io
import re
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from typing import IO

from starlette.responses import Response, StreamingResponse

from sstlims.errors import InputError
from sstlims.lab import audit_query
from sstlims.lab.package.checking import verify_package
from sstlims.lab.package.export import Export, export_package
from sstlims.lab.package.selection import Scope
from sstlims.lab.verify import Expectations, Findings, verify
from sstlims.ledger.actions import Action
from sstlims.readers.limits import MEGABYTE
from sstlims.web.permissions import EVERY_ROLE, may
from sstlims.web.rendering import attachment, download
from sstlims.web.routing import Area
from sstlims.web.visit import Visit, Visiting

area = Area("/audit")


def _expectations(visit: Visit) -> Expectations:
    form, printed = visit.form, []
    if typed := form.optional("printed"):
        found = re.fullmatch(r"([0-9]{1,15})(?::|entries,?head)([0-9a-f]{64})", "".join(typed.lower().split()))
        if found is None:
            raise InputError("write it like 412 entries, head 3f9a…, with all 64 digits of the head", place="printed")
        printed.append((int(found[1]), found[2]))
    files = {f"{file.name} (upload {n})": file.data for n, file in enumerate(form.files("checkpoints"), 1)}
    return Expectations(files, tuple(printed), form.optional("fingerprint"))


def _findings(visit: Visit, expected: Expectations) -> Findings:
    from sstlims.lab.verify_pdf import verify_pdf

    files, recompute = visit.form.files("file"), "recompute" in visit.form
    if not files:
        return verify(visit.served.home, expected, recompute=recompute)
    if recompute or len(files) > 1:
        raise InputError("a file is verified alone, and without calculating again", place="file")
    if files[0].data.startswith(b"PK"):
        return verify_package(io.BytesIO(files[0].data), expected)
    return verify_pdf(files[0].data, visit.served.home, expected)


@area.get("/verify", EVERY_ROLE)
def verify_page(visit: Visiting) -> Response:
    return visit.page("audit/verify.html", findings=None)


@area.post("/verify", EVERY_ROLE, again=verify_page, uploads=True)
def run_verification(visit: Visiting) -> Response:
    expected, started = _expectations(visit), visit.lab.clock()
    findings, names = _findings(visit, expected), [file.name for file in visit.form.files("file")]
    return visit.page("audit/verify.html", findings=findings, expected=expected, started=started, files=names)


@area.get("/checkpoint", EVERY_ROLE)
def checkpoint(visit: Visiting) -> Response:
    head, data = visit.lab.exported_checkpoint()
    return download(f"checkpoint-{head.size}.json", data, "application/json")


@area.get("/package", may(Action.PACKAGE_EXPORTED))
def package_page(visit: Visiting) -> Response:
    with visit.lab.read() as view:
        return visit.page("audit/package.html", page=view.page(Export, before=visit.query.optional("before")))


@area.post("/package", may(Action.PACKAGE_EXPORTED), again=package_page)
def package(visit: Visiting) -> Response:
    form, record = visit.form, visit.form.optional("record")
    with visit.lab.read() as view:
        days = audit_query.period(view, form.day("since"), form.day("until"))
        scope = Scope(record and audit_query.subject_named(view, record), *days)
    with ExitStack() as unless_sent:
        built = unless_sent.enter_context(tempfile.TemporaryFile())
        export = export_package(visit.lab, visit.actor, scope, built, form.text("reason"))
        unless_sent.pop_all()
    headers = attachment(f"{export.id}-{scope.record or 'period'}.zip") | {"Content-Length": str(built.tell())}
    return StreamingResponse(_pieces(built), media_type="application/zip", headers=headers)


def _pieces(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        file.seek(0)
        yield from iter(lambda: file.read(MEGABYTE), b"")
