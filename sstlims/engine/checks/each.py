"""Limits with no statistic, which every selected injection must keep."""

from collections.abc import Iterator

from sstlims.engine.checks.case import Case, Finding, Subject
from sstlims.engine.checks.reading import doubt_about_absence, read, read_row, rows_in_window
from sstlims.engine.checks.unseen import SIZES, unseen_component, unseen_peaks
from sstlims.engine.figures.separation import NO_PRECEDING_PEAK, OWN_REFERENCE
from sstlims.engine.figures.sheet import Row, Sheet
from sstlims.engine.method import Component
from sstlims.engine.results import Check


def check_each(case: Case) -> Iterator[Finding]:
    selected = case.selected()
    for sheet in selected:
        checks = _check_peaks(case, sheet) if case.limit.peaks else [_check_one(case, sheet, case.limit.component)]
        yield from (Finding(check, certain=True) for check in checks)
    if shortage := case.shortage(len(selected), case.limit.injections or 1):
        yield Finding(case.unable(Subject(case.limit.component), shortage), certain=False)


def _check_one(case: Case, sheet: Sheet, name: str | None) -> Check:
    reading = read(sheet, name, case.field.name)
    component = case.method.component(name)
    subject = Subject(name, sheet, reading.row)
    if component and reading.row is None and _may_be_absent(case, sheet, component) and _absence_is_within(case):
        doubt = unseen_component(case, sheet, component)
        return case.unable(subject, doubt) if doubt else case.met_by_absence(subject, str(reading.value))
    return case.judged(subject, reading.value, reading.doubt)


def _may_be_absent(case: Case, sheet: Sheet, component: Component) -> bool:
    return (component.optional or sheet.role == "blank") and not rows_in_window(sheet, component)


def _absence_is_within(case: Case) -> bool:
    """Only an upper limit on a peak's size is kept by a peak that is not there."""
    return case.field.name in SIZES and not case.limit.errors.low


def _check_peaks(case: Case, sheet: Sheet) -> list[Check]:
    peaks = case.limit.peaks
    rows = [row for row in sheet.rows if peaks == "all" or (row.component is None) == (peaks == "unknown")]
    checks = [_check_row(case, sheet, row) for row in rows if _has_the_figure(row, case.field.name)]
    for component in case.method.components if peaks != "unknown" else ():
        if isinstance(sheet.named[component.name], str) and _absence_matters(case, sheet, component):
            checks.append(_check_one(case, sheet, component.name))
    subject = Subject(sheet=sheet)
    if (doubt := unseen_peaks(case, sheet)) and all(check.cause != doubt for check in checks):
        checks.append(case.unable(subject, doubt))
    if checks:
        return checks
    if peaks == "unknown" or (not rows and _absence_is_within(case)):
        doubt = doubt_about_absence(sheet)
        absence = (
            "no unknown peak has this figure" if rows else f"no {'' if peaks == 'all' else f'{peaks} '}peak was found"
        )
        return [case.unable(subject, doubt) if doubt else case.met_by_absence(subject, absence)]
    return [case.unable(subject, "no peak has this figure")]


def _absence_matters(case: Case, sheet: Sheet, component: Component) -> bool:
    if not _may_be_absent(case, sheet, component):
        return True
    return _absence_is_within(case) and unseen_component(case, sheet, component) is not None


def _has_the_figure(row: Row, field: str) -> bool:
    """The first peak has no resolution by definition, which is no fault of the run unless it may be a merged pair."""
    return row.values[field] not in (NO_PRECEDING_PEAK, OWN_REFERENCE) or field in row.doubts


def _check_row(case: Case, sheet: Sheet, row: Row) -> Check:
    reading = read_row(sheet, row, case.field.name)
    return case.judged(Subject(row.component, sheet, row), reading.value, reading.doubt)
