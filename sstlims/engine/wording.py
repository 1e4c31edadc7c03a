"""Small pieces of English that messages share."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

_MOST_LISTED = 8


def listed(names: Sequence[str], joiner: str = "and") -> str:
    """Names as "a, b and c", cut short where there are many."""
    if len(names) > _MOST_LISTED:
        names = [*names[: _MOST_LISTED - 1], f"{len(names) - _MOST_LISTED + 1} more"]
    return f"{', '.join(names[:-1])} {joiner} {names[-1]}" if len(names) > 1 else "".join(names)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def within_a_sentence(label: str) -> str:
    """Gives "Tailing factor" as "tailing factor"; "%RSD" and "SD" stay as they are."""
    return label[0].lower() + label[1:] if label[1:2].islower() else label


def comparable_unit(unit: str) -> str:
    """µV is the same unit whichever of three ways it is spelled."""
    return unit.strip().replace("μ", "u").replace("µ", "u")


def unknown_name(kind: str, name: str, valid: Iterable[str]) -> str:
    """The refusal of a name, with the nearest valid one."""
    by_folded = {option.casefold(): option for option in valid}
    nearest = get_close_matches(name[:100].casefold(), by_folded, n=1, cutoff=0)
    advice = f'the nearest valid name is "{by_folded[nearest[0]]}"' if nearest else f"the method has no {kind}"
    return f'unknown {kind} "{name[:100]}"; {advice}'
