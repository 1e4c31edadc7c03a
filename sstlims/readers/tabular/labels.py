"""What a table says about its injection, in title rows such as 'Sample Name: SST 1' or in columns of those names."""

import re
from collections.abc import Iterable, Mapping

from sstlims.readers.dates import read_date
from sstlims.readers.run import ReadOptions, RunInfo
from sstlims.readers.tabular.grid import Row
from sstlims.readers.tabular.headings import squash

VERSION = "1"

# The first spelling that a table has is the one used.
LABELS = {
    "file": "file|file name|data file|data file name|result file",
    "sample_name": "sample name|injection name|sample|sample id",
    "injection": "injection|injection #|injection no|injection number|inj|inj #|inj no|replicate|run",
    "injection_id": "injection id",
    "vial": "vial|vial #|vial no|vial number|position|location",
    "volume": "injection volume|injection volume ul|inj volume|inj vol|inj vol ul|inject volume|inject volume ul",
    "instrument": "instrument|instrument name|system name|system",
    "operator": "operator|acquired by|acq operator|analyst",
    "acquired": "date acquired|acquired|acquired at|injection date|injection date/time|inject time|injection time|"
    "acquisition date|acquisition time|injection acquired date",
    "channel": "channel|channel name|signal|signal name|signal description|detector",
}
_TITLE_LABELS = {
    **LABELS,
    "component": "peak name|component|component name|compound|compound name",
    "points": "points|data points|number of points|# of points|point count",
    "time_unit": "time unit|time units|x unit|x units|x axis unit|x axis units",
    "unit": "signal unit|signal units|y unit|y units|y axis unit|y axis units",
}
_BY_SPELLING = {squash(name): key for key, names in _TITLE_LABELS.items() for name in names.split("|")}


def title_labels(row: Row) -> dict[str, str]:
    """The known labels in a title row, each with the value after its colon or in the next cell."""
    cells = row.filled
    found = {}
    for index, cell in enumerate(cells):
        name, colon, value = (*re.split(r"([:=])", cell.lstrip("# "), maxsplit=1), "", "")[:3]
        following = cells[index + 1] if index + 1 < len(cells) else ""
        key = _BY_SPELLING.get(squash(name))
        if key and (colon or (index == 0 and len(cells) == 2)):
            found[key] = value.strip() or ("" if following.endswith(":") else following)
    return found


def run_info(
    format_name: str,
    labels: Mapping[str, str],
    options: ReadOptions,
    assumptions: Iterable[str],
    warnings: Iterable[str],
) -> RunInfo:
    acquired = read_date(labels.get("acquired"), options)
    return RunInfo(
        format=format_name,
        reader_version=VERSION,
        sample_name=labels.get("sample_name") or None,
        vial=labels.get("vial") or None,
        volume=labels.get("volume") or None,
        instrument=labels.get("instrument") or None,
        operator=labels.get("operator") or None,
        acquired_at=acquired.acquired_at,
        acquired_text=acquired.acquired_text,
        assumptions=tuple(dict.fromkeys((*assumptions, *acquired.assumptions))),
        warnings=tuple(dict.fromkeys((*warnings, *acquired.warnings))),
    )
