"""The component summary: mean, SD and %RSD of each group of replicates."""

from collections.abc import Iterator, Sequence

from sstlims.engine.checks.reading import read
from sstlims.engine.figures.sheet import Sheet
from sstlims.engine.method import Method
from sstlims.engine.pooling import obstacle_to_pooling
from sstlims.engine.results import Statistics, Summary
from sstlims.engine.statistics import summarise


def summaries(sheets: Sequence[Sheet], method: Method, fields: Sequence[str]) -> Iterator[Summary]:
    for (role, label, _), group in _replicate_groups(sheets, method).items():
        if role != "suitability" and len(group) == 1:
            continue
        counted = [sheet for sheet in group if sheet.counts]
        for component in method.components:
            name = component.name
            if any(not isinstance(sheet.named[name], str) for sheet in group):
                yield Summary(
                    component=name,
                    role=group[0].role,
                    label=group[0].label if label else "",
                    injections=tuple(sheet.name for sheet in group),
                    statistics=_statistics(counted, name, fields),
                    with_excluded=_statistics(group, name, fields) if len(counted) < len(group) else None,
                )


def _replicate_groups(sheets: Sequence[Sheet], method: Method) -> dict[tuple[str, str, object], list[Sheet]]:
    """By role, label and stated amounts; but a role that a limit pools is one group, as it is in that limit's check."""
    pooled = {
        role
        for limit in method.limits
        for role in limit.roles
        if limit.statistic and not (limit.compares or limit.per_label or limit.label)
    }
    labels = [sheet.label for sheet in sheets if sheet.role == "suitability"]
    if len(set(labels)) == len(labels):
        pooled.add("suitability")
    groups: dict[tuple[str, str, object], list[Sheet]] = {}
    for sheet in sheets:
        label = sheet.label.strip().casefold()
        if sheet.role in pooled:
            groups.setdefault((sheet.role, "", None), []).append(sheet)
        elif sheet.role != "blank" and (label or sheet.role != "sample"):
            amounts = tuple(sorted(sheet.injection.preparation.amounts.items()))
            groups.setdefault((sheet.role, label, amounts), []).append(sheet)
    return groups


def _statistics(group: Sequence[Sheet], component: str, fields: Sequence[str]) -> dict[str, Statistics]:
    """Injections that may not be pooled give no statistics."""
    usable = () if obstacle_to_pooling(group) else group
    return {
        field: summarise([v for sheet in usable if not isinstance(v := read(sheet, component, field).value, str)])
        for field in fields
    }
