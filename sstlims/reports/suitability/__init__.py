"""The system suitability report."""

from sstlims.reports.content import SuitabilityReport
from sstlims.reports.pdf.blocks import section
from sstlims.reports.pdf.front import verdict_frame
from sstlims.reports.pdf.page import build_pdf
from sstlims.reports.pdf.signatures import signature_block
from sstlims.reports.suitability import calibration, checks, front, injections, summary, traceability
from sstlims.reports.suitability.figures import Figures


def render_suitability(report: SuitabilityReport) -> bytes:
    """The report as a PDF. The same report always gives the same bytes."""
    evaluation = report.evaluation
    figures = Figures(evaluation)
    story = [
        *front.opening(report),
        *section("Faults and warnings", checks.fault_table(evaluation)),
        *section("For the reviewer's attention", front.attention(report)),
        *section("Limits", checks.limits_table(evaluation)),
        *section("Component summary", summary.component_summaries(figures)),
        *section("Preparation", traceability.preparations(evaluation)),
        *section("Calibration", calibration.calibrations(evaluation)),
        *section("Exclusions", traceability.exclusions(evaluation)),
        *section("Manual integration", traceability.manual_integration(evaluation)),
        *section("Chromatograms and peaks", injections.injection_pages(report, figures)),
        *section("All checks", checks.check_table(evaluation)),
        *section("Integration settings and events", traceability.integration(evaluation)),
        *section("Formulas", traceability.formulas(figures)),
        *section("Source files", traceability.source_files(report)),
        *signature_block(report.control),
    ]
    frame = verdict_frame(f"System suitability: {report.title}", report.printed_at, evaluation.verdict, report.control)
    return build_pdf(frame, story)
