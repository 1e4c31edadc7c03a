"""Signing a result: submit, review, approve, reject and invalidate."""

from dataclasses import dataclass

from sstlims.errors import InputError, IntegrityError, NotPermittedError, WorkflowError
from sstlims.lab import audit, procedures, reporting, sealing
from sstlims.lab.dossier import STANDING_WORDS, Dossier, Standing, worked_on
from sstlims.lab.identity import Account, account
from sstlims.lab.signatures import Signing, statements
from sstlims.lab.state import Acting, paragraph
from sstlims.lab.transaction import Transaction
from sstlims.lab.view import Page, View
from sstlims.ledger.actions import Action
from sstlims.ledger.entries import Link
from sstlims.store.search import SubjectFilter

_MOST_DIFFERENCES = 20


@dataclass(frozen=True)
class Step:
    name: str
    action: Action
    after: tuple[Standing, ...]
    leads_to: Standing
    meaning: str


SUBMIT = Step("submit", Action.SUBMITTED, ("processed",), "submitted", "Performed this work and submit it for review")
REVIEW = Step("review", Action.REVIEWED, ("submitted",), "reviewed", "Reviewed this result and its audit trail")
APPROVE = Step("approve", Action.APPROVED, ("reviewed",), "approved", "Approved this result as a true record")
REJECT = Step("reject", Action.REJECTED, ("submitted", "reviewed"), "rejected", "Rejected this result")
INVALIDATE = Step("invalidate", Action.INVALIDATED, ("approved",), "invalidated", "Invalidated this approved result")
STEPS = {step.name: step for step in (SUBMIT, REVIEW, APPROVE, REJECT, INVALIDATE)}
# These need the record whole. The other two must stay open when a part of it is damaged.
VOUCHING = (SUBMIT, REVIEW, APPROVE)


def meaning(step: Step, dossier: Dossier) -> str:
    """Where two people sign, the approver's one signature stands for the review as well."""
    if step is APPROVE and dossier.status == "submitted":
        return "Reviewed this result and its audit trail, and approved it as a true record"
    return step.meaning


def needs_comment(step: Step, dossier: Dossier) -> bool:
    return step in (REJECT, INVALIDATE) or (step is APPROVE and dossier.verdict != "pass")


def _after(view: View, step: Step) -> tuple[Standing, ...]:
    return ("submitted", *step.after) if step is APPROVE and view.site.policy.signers == 2 else step.after


def obstacle(view: View, signer: Account, step: Step, dossier: Dossier) -> WorkflowError | NotPermittedError | None:
    """Why this person cannot take this step now, if they cannot."""
    if not signer.may(step.action):
        return NotPermittedError(f"to {step.name} needs the role {' or '.join(step.action.roles)}")
    if dossier.status not in _after(view, step):
        again = "; process it again first" if dossier.status == "rejected" else ""
        standing = STANDING_WORDS[dossier.status].lower()
        return WorkflowError(f"{dossier.id} is {standing}, so it cannot be {step.leads_to} now{again}")
    if step in (SUBMIT, INVALIDATE):
        return None
    if signer.name in dossier.contributors:
        return NotPermittedError(f"you worked on {dossier.id}, so someone else must {step.name} it")
    if step is not REJECT and any(signed.user == signer.name for signed in dossier.signatures):
        return NotPermittedError(f"you have already signed {dossier.record_id}, so someone else must {step.name} it")
    return None


def open_steps(view: View, signer: Account, dossier: Dossier) -> list[Step]:
    return [step for step in STEPS.values() if obstacle(view, signer, step, dossier) is None]


def queue(view: View, person: Account, most: int = 200) -> Page[Dossier]:
    """What awaits this person: an analyst's own unfinished work, and what they can review or approve.

    Only the `most` newest records of each standing are looked at. The page has a `next` if there are older ones.
    """
    own: list[Standing] = ["rejected", "processed", "open"] if person.may(Action.SUBMITTED) else []
    awaited = [status for step in (APPROVE, REVIEW) if person.may(step.action) for status in _after(view, step)]

    def awaits(dossier: Dossier) -> bool:
        if dossier.status in own:
            return person.name in dossier.contributors
        return any(obstacle(view, person, step, dossier) is None for step in (APPROVE, REVIEW))

    pages = [
        view.page(procedure.state, SubjectFilter(status=status), size=most)
        for procedure in procedures.PROCEDURES.values()
        for status in dict.fromkeys((*awaited, *own))
    ]
    return Page(
        tuple(dossier for page in pages for dossier in reversed(page.items) if awaits(dossier)),
        tuple(problem for page in pages for problem in page.damaged),
        next((page.next for page in pages if page.next), None),
    )


def sign(signing: Signing, step: Step, id_: str, seen: str, comment: str = "") -> Dossier:
    """Take a step on the result whose hash the signer has `seen`."""
    tx, by = signing.tx, signing.authorise(step.action)
    dossier = procedures.dossier(tx, id_)
    if refusal := obstacle(tx, account(tx, signing.proof.actor.user), step, dossier):
        raise refusal
    if step in VOUCHING:
        statements(tx, dossier)
        audit.require_intact(tx, dossier.id)
        for objection in procedures.PROCEDURES[dossier.kind].objections(tx, dossier.id, step is APPROVE):
            raise WorkflowError(f"{dossier.record_id} cannot be {step.leads_to}: {objection}")
    if needs_comment(step, dossier) and not comment.strip():
        why = "approving a result that did not pass" if step is APPROVE else f"to {step.name} a result"
        raise InputError(f"{why} needs one", place="comment")
    comment = paragraph(comment, "comment", required=needs_comment(step, dossier))
    signed = signing.sign(step.action, dossier, seen, meaning(step, dossier), comment)
    dossier = dossier.changed(status=step.leads_to, signatures=(*dossier.signatures, signed))
    links = [Link.SIGNATURE.to(signed.hash)]
    if step is SUBMIT:
        dossier = worked_on(dossier, by)
    if step is APPROVE:
        rerun = _calculate_again(tx, dossier)
        dossier, links = dossier.changed(rerun=rerun), [*links, Link.RECORD.to(rerun)]
    verdict = dossier.version().verdict.replace("_", " ")
    summary = f"{step.leads_to.capitalize()} {dossier.record_id} ({dossier.name}): {verdict}"
    tx.record_act(step.action, by, dossier, summary, reason=comment, links=links)
    return _store_report(tx, by, dossier) if step is APPROVE else dossier


def _calculate_again(tx: Transaction, dossier: Dossier) -> str:
    rerun = procedures.PROCEDURES[dossier.kind].rerun(tx, dossier.version().record)
    if found := list(rerun.differences):
        if len(found) > _MOST_DIFFERENCES:
            found[_MOST_DIFFERENCES:] = [f"and {len(found) - _MOST_DIFFERENCES} more"]
        refusal = f"calculating {dossier.record_id} again gave another result, so it must be processed and signed anew:"
        raise IntegrityError("\n  ".join((refusal, *found)))
    return tx.store_record(rerun)


def _store_report(tx: Transaction, by: Acting, dossier: Dossier) -> Dossier:
    """An entry of its own, because the PDF prints the hash of the approval's entry."""
    report = tx.store_file(sealing.sealed(tx, dossier, reporting.render(tx, dossier, len(dossier.versions))))
    dossier = dossier.changed(report=report)
    summary = f"Stored the approved report of {dossier.record_id}"
    tx.record_act(Action.REPORT_STORED, by, dossier, summary, links=[Link.FILE.to(report)])
    return dossier
