"""Page one: the verdict, what it is about, and what a reviewer must not overlook."""

from collections.abc import Callable, Iterator

from sstlims.engine.results import InjectionResult
from sstlims.engine.wording import listed
from sstlims.reports import wording
from sstlims.reports.content import Control, SuitabilityReport
from sstlims.reports.pdf import style
from sstlims.reports.pdf.blocks import Banner, Bookmark, Story, bullets, paragraph
from sstlims.reports.pdf.table import facts_table

_NOTABLE: dict[str, Callable[[InjectionResult], bool]] = {
    "Excluded from the checks: {}. The reasons are under Exclusions.": lambda injection: injection.excluded is not None,
    "Warnings about the data are given with: {}.": lambda injection: (
        bool(injection.warnings) or any(peak.flags for peak in injection.peaks)
    ),
}


def opening(report: SuitabilityReport) -> Story:
    evaluation = report.evaluation
    verdict = evaluation.verdict
    detail = f"{wording.tally(evaluation)}\n{standing_sentence(report.control, verdict)}"
    facts = {**report.facts}
    facts.setdefault("Pharmacopoeia", evaluation.pharmacopoeia)
    facts.setdefault("Injections", str(len(evaluation.injections)))
    return [
        Bookmark("Verdict"),
        paragraph("SYSTEM SUITABILITY REPORT", style.CAPTION, style.MUTED, after=1),
        paragraph(
            report.title, style.TITLE if len(report.title) <= 60 else style.Font(13, bold=True), style.ACCENT, after=6
        ),
        Banner(wording.STATUS_WORDS[verdict], verdict, wording.VERDICT_SENTENCES[verdict], detail),
        *facts_table(facts),
    ]


def standing_sentence(control: Control | None, verdict: str) -> str:
    if control is None:
        return "This is not a controlled record: it is not stored, audited or signed."
    standing = f"Standing: {control.standing.rstrip('.')}."
    if not control.approved:
        return f"{standing} This report is a DRAFT until the result is approved."
    if verdict == "pass":
        return standing
    return f"{standing} Approval says that this record is true; the result remains {wording.STATUS_WORDS[verdict]}."


def attention(report: SuitabilityReport) -> Story:
    story: Story = []
    if in_doubt := wording.samples_in_doubt(report.evaluation):
        words = f"Samples put in doubt by a bracket that did not pass: {', '.join(in_doubt)}."
        story.append(paragraph(words, style.CAPTION, style.STATUS_TONES["fail"].ink, mark="■"))
    return story + bullets([*_notable(report), *report.evaluation.notices, *report.remarks])


def _notable(report: SuitabilityReport) -> Iterator[str]:
    for sentence, applies in _NOTABLE.items():
        if names := [injection.name for injection in report.evaluation.injections if applies(injection)]:
            yield sentence.format(listed(names))
    if any(source.notes for source in report.sources.values()):
        yield "What was assumed or noticed in reading the files is under Source files."
