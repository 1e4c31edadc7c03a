"""Rules that apply to every set, whatever its limits. Each gives a check only where it is broken."""

from collections.abc import Iterator, Sequence

from sstlims.engine.checks.brackets import check_bracketing
from sstlims.engine.checks.case import Finding
from sstlims.engine.checks.replicates import by_label
from sstlims.engine.figures.sheet import Sheet
from sstlims.engine.method import Method
from sstlims.engine.results import Check, Status
from sstlims.engine.wording import comparable_unit, listed

# One injection of a standard solution may honestly serve in several of these roles.
_SHARED_ROLES = {"suitability", "sensitivity", "resolution", "standard"}


def check_rules(sheets: Sequence[Sheet], method: Method, checks: Sequence[Check]) -> Iterator[Finding]:
    """`checks` are those of the limits, whose news is not repeated."""
    counted = [sheet for sheet in sheets if sheet.counts]
    reported = {check.component for check in checks if check.status == "not_evaluable"}
    yield from _same_data(counted)
    yield from _wrong_detector(counted, method)
    for component in method.components:
        if not component.optional and component.name not in reported:
            yield from _missing(counted, component.name)
    yield from check_bracketing(sheets, method)


def _broken(
    reason: str, sheet: Sheet | None, component: str | None = None, status: Status = "not_evaluable"
) -> Finding:
    check = Check(
        component=component, field=None, injection=sheet.name if sheet else None, status=status, reason=reason
    )
    return Finding(check, certain=sheet is not None)


def _same_data(sheets: Sequence[Sheet]) -> Iterator[Finding]:
    earlier: dict[int, dict[str, Sheet]] = {}
    for sheet in sheets:
        by_role = earlier.setdefault(sheet.original, {})
        if by_role:
            twin = by_role.get(sheet.role) or next(iter(by_role.values()))
            shared = sheet.role not in by_role and {sheet.role, *by_role} <= _SHARED_ROLES
            ending = (
                f"one injection serves as {twin.role} and {sheet.role}" if shared else "it is not another injection"
            )
            reason = f"{sheet.name} holds the same data as {twin.name}, so {ending}"
            yield _broken(reason, sheet, status="warning" if shared else "not_evaluable")
        by_role.setdefault(sheet.role, sheet)


def _wrong_detector(sheets: Sequence[Sheet], method: Method) -> Iterator[Finding]:
    for sheet in sheets:
        channel = sheet.injection.channel
        if method.channel and method.channel.casefold() not in channel.name.casefold():
            reason = f'{sheet.name} is from the channel "{channel.name}", but the method asks for "{method.channel}"'
            yield _broken(reason, sheet)
        if method.signal_unit and sheet.detector[1] != comparable_unit(method.signal_unit):
            reason = (
                f"{sheet.name} is in {channel.unit or 'no unit'}, but the method is written for {method.signal_unit}"
            )
            yield _broken(reason, sheet)


def _missing(sheets: Sequence[Sheet], name: str) -> Iterator[Finding]:
    """A component must be found somewhere, and in every suitability replicate if it is in one."""
    searched = [sheet for sheet in sheets if sheet.role != "blank"]
    if searched and all(isinstance(sheet.named[name], str) for sheet in searched):
        cause = searched[0].named[name]
        yield _broken(f"{name} is in no injection: {cause}. If it may be absent, mark it optional = true", None, name)
        return
    for replicates in by_label([sheet for sheet in searched if sheet.role == "suitability"]):
        having = [sheet.name for sheet in replicates if not isinstance(sheet.named[name], str)]
        for sheet in replicates:
            if having and isinstance(cause := sheet.named[name], str):
                yield _broken(f"{name} is in {listed(having)} but not in {sheet.name}: {cause}", sheet, name)
