"""The report of a validation study."""

from sstlims.reports.pdf import style
from sstlims.reports.pdf.blocks import Banner, Bookmark, bullets, note, paragraph, section
from sstlims.reports.pdf.figure_blocks import plots, text_table
from sstlims.reports.pdf.page import PageFrame, build_pdf
from sstlims.reports.pdf.signatures import signature_block
from sstlims.reports.pdf.table import facts_table
from sstlims.reports.study import wording
from sstlims.reports.study.content import StudyReport
from sstlims.reports.suitability.front import standing_sentence
from sstlims.reports.wording import STATUS_WORDS


def render_study(report: StudyReport) -> bytes:
    outcome = report.outcome
    verdict, word = outcome.verdict, STATUS_WORDS[outcome.verdict]
    detail = f"{wording.tally(outcome)}\n{standing_sentence(report.control, verdict)}"
    opening = (*wording.verdict_tables(outcome), *wording.figure_tables(outcome))
    closing = (wording.data_table(outcome), *filter(None, [report.sources]), wording.formula_table(outcome))
    story = [
        Bookmark("Verdict"),
        paragraph(f"VALIDATION STUDY: {outcome.title.upper()}", style.CAPTION, style.MUTED, after=1),
        paragraph(report.title, style.TITLE, style.ACCENT, after=6),
        Banner(word, verdict, wording.SENTENCES[verdict], detail),
        *facts_table(report.facts),
        *section("What keeps it from passing", bullets(outcome.obstacles)),
        *section("For the reviewer's attention", bullets([*report.remarks, *outcome.notes])),
        *(part for table in opening for part in section(table.title, text_table(table))),
        *section("Plots", plots(outcome.plots)),
        *(part for table in closing for part in section(table.title, text_table(table))),
        note(f"Calculated by version {outcome.version} of the study calculations."),
        *signature_block(report.control),
    ]
    frame = PageFrame(f"{outcome.title}: {report.title}", report.printed_at, report.control, f"Result: {word}", verdict)
    return build_pdf(frame, story)
