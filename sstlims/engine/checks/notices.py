"""What a reviewer should know about a set that is not a fault."""

from collections.abc import Iterator, Sequence

from sstlims.engine.checks.case import Case
from sstlims.engine.checks.replicates import by_label
from sstlims.engine.fields import FIELDS
from sstlims.engine.figures.sheet import Sheet
from sstlims.engine.method import Method
from sstlims.engine.results import Calibration, Check
from sstlims.engine.wording import listed


def notices(
    cases: Sequence[Case],
    checks: Sequence[Check],
    sheets: Sequence[Sheet],
    method: Method,
    calibrations: Sequence[Calibration],
) -> tuple[str, ...]:
    found = [*_passed_by_rounding(checks)] if cases else ["The method has no limits, so there is nothing to pass."]
    for case in cases:
        found += [*_resolution_from_unknown(case), *_five_or_six(case)]
    found += [
        *_passed_over(cases, sheets),
        *_late_replicates(sheets),
        *_provenance(sheets),
        *_flagged_components(sheets),
    ]
    found += _calibration_gaps(sheets, method, calibrations)
    return tuple(dict.fromkeys(found))


def _passed_by_rounding(checks: Sequence[Check]) -> Iterator[str]:
    """A value that passes has a reason only where its unrounded form would not."""
    by_limit: dict[int | None, list[str]] = {}
    for check in checks:
        if check.status == "pass" and check.value is not None and check.reason:
            by_limit.setdefault(check.limit, []).append(check.reason)
    for first, *others in by_limit.values():
        more = f", and {len(others)} more against this limit" if others else ""
        yield f"Within the limit only after rounding: {first}{more}."


def _resolution_from_unknown(case: Case) -> Iterator[str]:
    name = case.limit.component
    if name is None or not case.field.name.startswith("resolution") or case.field.name not in FIELDS:
        return
    rows = {sheet: row for sheet in case.selected() if not isinstance(row := sheet.named[name], str)}
    if names := [sheet.name for sheet, row in rows.items() if row.index and not sheet.rows[row.index - 1].component]:
        yield (
            f"The resolution of {name} is from an unknown peak before it in {listed(names)}; "
            "relative_resolution gives that of a named pair."
        )


def _five_or_six(case: Case) -> Iterator[str]:
    """USP <621>: five injections where the %RSD limit is 2.0 or less, and six where it is more."""
    limit, count = case.limit, len(case.selected())
    high = limit.errors.high
    if limit.statistic == "rsd" and high is not None and {"suitability", "standard"} & set(limit.roles):
        count = min(map(len, by_label(case.selected())), default=0) if limit.per_label else count
        needed, size = (5, "2.0% or less") if high <= 2 else (6, "more than 2.0%")
        if 0 < count < needed:
            yield f"USP <621> asks for {needed} injections where the %RSD limit is {size}; this set has {count}."


def faults_averted(checks: Sequence[Check], otherwise: Sequence[Check], circumstance: str) -> Iterator[str]:
    """The limits that do not fail, and would have failed in the circumstance that gave `otherwise`."""
    failed = {(check.limit, check.component, check.injection) for check in checks if check.status == "fail"}
    averted: dict[tuple[int | None, str | None], Check] = {}
    for check in otherwise:
        if check.status == "fail" and (check.limit, check.component, check.injection) not in failed:
            averted.setdefault((check.limit, check.component), check)
    return (f"With {circumstance}, a limit would fail. {check.reason}." for check in averted.values())


def _passed_over(cases: Sequence[Case], sheets: Sequence[Sheet]) -> Iterator[str]:
    """A mistyped label takes an injection out of every limit on its role."""
    roles = {role for case in cases if case.limit.label for role in case.limit.roles}
    used = {sheet for case in cases for sheet in (*case.selected(), *case.references())}
    if names := [sheet.name for sheet in sheets if sheet.counts and sheet.role in roles and sheet not in used]:
        yield f"No limit applies to {listed(names)}: the limits on that role ask for other labels."


def _late_replicates(sheets: Sequence[Sheet]) -> Iterator[str]:
    first = next((sheet.position for sheet in sheets if sheet.role == "sample"), len(sheets))
    if late := [sheet.name for sheet in sheets[first:] if sheet.role == "suitability" and sheet.counts]:
        yield f"Suitability was not complete before the samples: {listed(late)} came after {sheets[first].name}."


def _provenance(sheets: Sequence[Sheet]) -> Iterator[str]:
    channels = {sheet.detector[0]: f'"{sheet.injection.channel.name}"' for sheet in sheets if sheet.counts}
    if len(channels) > 1:
        yield f"The injections are from different channels: {listed(list(channels.values()))}."
    if manual := [sheet.name for sheet in sheets if sheet.injection.edits]:
        yield f"Integrated manually: {listed(manual)}."
    if tables := [sheet.name for sheet in sheets if sheet.injection.channel.trace is None]:
        yield f"Figures are imported or derived from a peak table, with no trace: {listed(tables)}."
    disputed = [
        sheet.name
        for sheet in sheets
        if any(not each.agrees for row in sheet.rows if row.component for each in row.comparisons)
    ]
    if disputed:
        yield f"Some figures of named peaks disagree with the vendor's in {listed(disputed)}."


def _flagged_components(sheets: Sequence[Sheet]) -> Iterator[str]:
    flagged: dict[tuple[str, str], list[str]] = {}
    for sheet in sheets:
        for row in sheet.rows:
            for flag in row.flags if row.component and sheet.counts else ():
                flagged.setdefault((row.title, flag), []).append(sheet.name)
    for (component, flag), names in flagged.items():
        yield f"{component} in {listed(names)}: {flag}"


def _calibration_gaps(sheets: Sequence[Sheet], method: Method, calibrations: Sequence[Calibration]) -> Iterator[str]:
    standards = [sheet for sheet in sheets if sheet.counts and sheet.role in method.calibration.role]
    for calibration in calibrations:
        name = calibration.component
        if calibration.reason:
            yield f"{name} has no calibration: {calibration.reason}."
        unstated = [
            sheet.name
            for sheet in standards
            if not sheet.injection.preparation.amounts.get(name) and not isinstance(sheet.named[name], str)
        ]
        if unstated:
            yield f"The calibration of {name} leaves out {listed(unstated)}, where no amount of it is stated."
