"""Short ways to a study's outcome."""

from sstlims.engine.studies import Observation, assess, make_plan


def study(kind, rows, keys=("value",), least=None, most=None, **settings):
    """`rows` are values, or tuples in the order of `keys`."""
    rows = [row if isinstance(row, tuple) else (row,) for row in rows]
    observations = [Observation(name=f"row {n}", **dict(zip(keys, row, strict=True))) for n, row in enumerate(rows, 1)]
    return assess(make_plan(kind, least or {}, most or {}, settings), observations)


def by_name(figures):
    return {figure.name: figure for figure in figures}


def in_groups(**groups):
    return [(name, value) for name, values in groups.items() for value in values]


GROUPED = ("group", "value")
PAIRED = ("concentration", "value")
