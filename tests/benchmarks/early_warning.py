"""The early warning's false-alarm rate and coverage, on seeded simulations.

Run with: python -m tests.benchmarks.early_warning
"""

import math
from typing import NamedTuple

import numpy as np

from sstlims.engine.trends.forecast import LEAST_SETS, forecast

NEW, LIMIT, SD, INJECTIONS_PER_SET = 10_000, 7_000, 200, 20


class Alarms(NamedTuple):
    per_look: float
    ever: float
    ever_near: float


class Coverage(NamedTuple):
    spoke: float
    covered: float
    too_late: float


def errors(random, sets, correlation):
    """Normal errors of the SD, each correlated with the one before."""
    fresh = random.normal(0, SD, sets)
    for n in range(1, sets):
        fresh[n] = correlation * fresh[n - 1] + math.sqrt(1 - correlation**2) * fresh[n]
    return fresh


def counts(sets):
    return INJECTIONS_PER_SET * np.arange(1.0, sets + 1)


def looks(x, y):
    """The forecast after each set, with the count of injections then."""
    for seen in range(LEAST_SETS, len(x) + 1):
        yield x[seen - 1], forecast(x[:seen].tolist(), y[:seen].tolist(), LIMIT, "min")


def false_alarms(random, columns, sets, correlation):
    """On columns that do not age at all."""
    runs = [[f for _, f in looks(counts(sets), NEW + errors(random, sets, correlation))] for _ in range(columns)]
    return Alarms(
        np.mean([[coming is not None for coming in run] for run in runs]),
        np.mean([any(run) for run in runs]),
        np.mean([any(coming and coming.near for coming in run) for run in runs]),
    )


def coverage(random, columns, sets, correlation=0.0, power=1, first=False):
    """On columns that meet the limit at their 50th set: as said after `sets`, or when `first` anything is said."""
    life, said = 50 * INJECTIONS_PER_SET, []
    for _ in range(columns):
        x = counts(sets)
        y = NEW - (NEW - LIMIT) * (x / life) ** power + errors(random, sets, correlation)
        if first:
            said += [look for look in [next((look for look in looks(x, y) if look[1]), None)] if look]
        elif coming := forecast(x.tolist(), y.tolist(), LIMIT, "min"):
            said.append((x[-1], coming))
    return Coverage(
        len(said) / columns,
        np.mean([coming.earliest <= life - now <= coming.latest for now, coming in said]),
        np.mean([life - now < coming.earliest for now, coming in said]),
    )


def main():
    print("Steady columns, 1,000 of 60 sets: per look; ever; ever on the home page")
    for correlation in (0.0, 0.3, 0.6):
        found = false_alarms(np.random.default_rng(1), 1000, 60, correlation)
        print(f"  correlation {correlation}:", *(f"{share:.2%}" for share in found))
    print("Ageing columns, 2,000: estimate given; interval holds the truth; limit came before the interval")
    for name, sets, more in (
        ("straight, after 10 sets", 10, {}),
        ("straight, after 20 sets", 20, {}),
        ("straight, after 40 sets", 40, {}),
        ("straight, at the first estimate", 49, {"first": True}),
        ("correlation 0.6, after 40 sets", 40, {"correlation": 0.6}),
        ("speeding up (square), after 30 sets", 30, {"power": 2}),
        ("speeding up (square), after 45 sets", 45, {"power": 2}),
    ):
        print(f"  {name}:", *(f"{share:.1%}" for share in coverage(np.random.default_rng(2), 2000, sets, **more)))


if __name__ == "__main__":
    main()
