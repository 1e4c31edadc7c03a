"""A record's PDF: the bytes stored at approval, or else a draft made now."""

from dataclasses import dataclass

from sstlims.errors import IntegrityError
from sstlims.lab import procedures
from sstlims.lab.dossier import STANDING_WORDS, Dossier
from sstlims.lab.signatures import statements
from sstlims.lab.view import View
from sstlims.ledger.entries import Link
from sstlims.reports.content import Control, SignatureLine


@dataclass(frozen=True)
class Report:
    file_name: str
    pdf: bytes


def _control(view: View, dossier: Dossier, number: int) -> Control:
    head, is_current = view.head(), number == len(dossier.versions)
    if head is None:
        raise IntegrityError("the ledger is empty")
    signatures = tuple(
        SignatureLine(said.name, said.user, said.role, said.meaning, view.site.local(said.time), said.comment)
        for said in (statements(view, dossier) if is_current else ())
    )
    return Control(
        lab=view.site.name,
        record_id=dossier.version_id(number),
        record_hash=dossier.version(number).record,
        standing=STANDING_WORDS[dossier.status] if is_current else f"Superseded by {dossier.record_id}",
        approved=is_current and dossier.status == "approved",
        checkpoint=(head.entry.seq, head.sealed.hash),
        key_fingerprint=view.site.key.id,
        signatures=signatures,
    )


def render(view: View, dossier: Dossier, number: int) -> bytes:
    return procedures.PROCEDURES[dossier.kind].render(view, dossier.id, number, _control(view, dossier, number))


def report(view: View, id_: str, version: int | None = None) -> Report:
    """An approved PDF is never made again, so that of an invalidated result says so in its file name."""
    dossier = procedures.dossier(view, id_)
    view.sealed_record(dossier.version(version).record)
    number = version or len(dossier.versions)
    if dossier.report is None or number < len(dossier.versions):
        return Report(f"{dossier.version_id(number)}-DRAFT.pdf", render(view, dossier, number))
    statements(view, dossier)
    doubted = procedures.PROCEDURES[dossier.kind].objections(view, dossier.id, False)
    mark = "-INVALIDATED" if dossier.status == "invalidated" else "-SOURCE-WITHDRAWN" if doubted else ""
    return Report(f"{dossier.record_id}{mark}.pdf", view.blob(Link.FILE, dossier.report))
