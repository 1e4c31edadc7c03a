"""Page one: the verdict, what it is about, and what a reviewer must not overlook."""

from collections.abc import Callable, Iterator

from sstlims.engine.results import InjectionResult
from sstlims.engine.wording import listed
from sstlims.reports import wording
from sstlims.reports.content import SuitabilityReport
from sstlims.reports.pdf import style
from sstlims.reports.pdf.blocks import Story, bullets, paragraph
from sstlims.reports.pdf.front import record_banner, title_lines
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
    facts = {**report.facts}
    facts.setdefault("Pharmacopoeia", evaluation.pharmacopoeia)
    facts.setdefault("Injections", str(len(evaluation.injections)))
    return [
        *title_lines("System suitability report", report.title),
        record_banner(verdict, wording.VERDICT_SENTENCES[verdict], wording.tally(evaluation), report.control),
        *facts_table(facts),
    ]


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
