"""Which column of a sequence file holds what."""

import re
from dataclasses import dataclass
from difflib import get_close_matches

from sstlims.errors import InputError
from sstlims.readers.tabular.grid import Row
from sstlims.readers.tabular.headings import squash

_HEADINGS = {
    "file": "file|file name|data file|data file name",
    "role": "role|type|sample type|injection type",
    "label": "label|sample name|sample|name|sample id",
    "weight": "weight|sample weight|mass",
    "dilution": "dilution|dilution factor",
    "purity": "purity|purity %|potency",
    "exclude": "exclude|excluded|exclusion|exclusion reason|exclude reason|excluded reason",
    "": "#|no|line|row|order|vial|position|injection|volume|injection volume|date|operator|analyst|comment|comments|"
    "note|notes|remark|remarks|description",
}
_FIELDS = {squash(heading): field for field, headings in _HEADINGS.items() for heading in headings.split("|")}
_UNIT = re.compile(
    r"\s*[(\[]\s*(%|[mµμunk]?(g|l|M|mol)(\s*/\s*[mµμu]?[lg])?|pp[mb]|w/w)\s*[)\]]$|(?-i:_m?g)$", re.IGNORECASE
)
_AMOUNT = re.compile(r"amounts?(?: of |[\s:._-]+)(.+)|(.+?)[\s:._-]+amount|amount\s*[(\[](.+)[)\]]", re.IGNORECASE)


@dataclass(frozen=True)
class SequenceColumns:
    """The column of each field and of each component's amount, and the headings that say nothing to sstlims."""

    fields: dict[str, int]
    amounts: dict[str, int]
    unused: list[str]


def is_sequence_header(row: Row) -> bool:
    return {"file", "role"} <= {_field(cell) for cell in row.cells}


def sequence_columns(header: Row, source: str) -> SequenceColumns:
    """A heading that is not known names a component, unless it looks like a misspelling."""
    columns = SequenceColumns({}, {}, [])
    for index, heading in enumerate(header.cells):
        field = _field(heading) if heading else ""
        if field == "":
            columns.unused.extend(filter(None, [heading]))
            continue
        name, target = (field, columns.fields) if field else (_component(heading, header, source), columns.amounts)
        if name.casefold() in map(str.casefold, target):
            raise InputError(f"two columns give {name}; remove one", source=source, place=header.place)
        target[name] = index
    return columns


def _field(heading: str) -> str | None:
    return _FIELDS.get(squash(_UNIT.sub("", heading)))


def _component(heading: str, header: Row, source: str) -> str:
    name = _UNIT.sub("", heading)
    if squash(name) in ("amount", "amounts", "concentration", "conc"):
        cause = f"the column {heading!r} names no component; head it as in 'amount Caffeine'"
        raise InputError(cause, source=source, place=header.place)
    if match := _AMOUNT.fullmatch(name):
        return next(filter(None, match.groups())).strip()
    if near := get_close_matches(squash(name), [key for key, field in _FIELDS.items() if field], 1, cutoff=0.8):
        cause = f"the column {heading!r} is not known; write {_FIELDS[near[0]]!r}, or 'amount {name}' for a component"
        raise InputError(cause, source=source, place=header.place)
    return name
