"""Whether injections may stand together in one statistic or calibration."""

from collections.abc import Sequence

from sstlims.engine.figures.sheet import Sheet


def obstacle_to_pooling(sheets: Sequence[Sheet]) -> str | None:
    seen: dict[int, Sheet] = {}
    for sheet in sheets:
        if (twin := seen.setdefault(sheet.original, sheet)) is not sheet:
            return f"{twin.name} and {sheet.name} hold the same data, so they are not separate injections"
        if difference := difference_in_kind(sheets[0], sheet):
            return difference
    return None


def difference_in_kind(first: Sheet, second: Sheet) -> str | None:
    """Why the responses of two injections cannot be compared."""
    one, other = first.injection.channel, second.injection.channel
    if first.detector[1] != second.detector[1]:
        return f"{first.name} is in {one.unit or 'no unit'} but {second.name} is in {other.unit or 'no unit'}"
    if first.detector != second.detector:
        return f'{first.name} is from the channel "{one.name}" but {second.name} is from "{other.name}"'
    if (one.trace is None) != (other.trace is None):
        return f"of {first.name} and {second.name}, one is integrated here and the other is an imported peak table"
    return None
