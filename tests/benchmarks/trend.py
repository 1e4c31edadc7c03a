"""A trend of 10,000 results reads no trace, and the home page's systems cost the same however many sets there are.

Run it as `python -m tests.benchmarks.trend`; with SSTLIMS_DATABASE_URL naming an empty database, on PostgreSQL.
"""

import re
import sys
import tempfile
import time
from pathlib import Path
from unittest import mock

import numpy as np
from sqlalchemy import event

from sstlims.demo import simulation
from sstlims.lab import methods
from sstlims.lab.dossier import Version
from sstlims.lab.equipment import Column, Instrument
from sstlims.lab.lab import server_time
from sstlims.lab.results import SampleSet
from sstlims.lab.state import Acting
from sstlims.lab.trends import systems
from sstlims.lab.trends.query import TrendQuery, trend
from sstlims.ledger import keys
from sstlims.ledger.actions import Action, Role
from sstlims.ledger.entries import Link
from sstlims.reports.trend.pdf import render_trend
from tests.lab.bench import Bench

SIZES = (200, 10_000)


def copy_up_to(bench, first, size):
    """Signed copies of a set of six injections and three components, each with plates of its own."""
    random = np.random.default_rng(size)
    with bench.lab.write() as tx:
        body = tx.sealed_record(first.record).body
        for number in range(tx.rows.count_subjects("set") + 1, size + 1):
            id_ = f"S-{number:06d}"
            own = re.sub(rb'"plates":[0-9.]+', b'"plates":%.1f' % random.normal(9000, 100), body)
            with mock.patch.object(keys, "canonical", return_value=own.replace(first.id.encode(), id_.encode())):
                record = tx.store_record(first)
            copy = first.changed(id=id_, record=record, versions=(Version(record=record, verdict=first.verdict),))
            tx.record_act(Action.PROCESSED, Acting("ana", Role.ANALYST), copy, "Copy", links=[Link.RECORD.to(record)])


def timed(work, repeats=1):
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        outcome = work()
        seconds.append(time.process_time() - start)
    return min(seconds), outcome


def measure(bench, size):
    files_read, memory = [], systems.DriftMemory()
    with bench.lab.read() as view:
        event.listen(view.rows.connection, "before_cursor_execute", lambda *call: files_read.append("files" in call[2]))
        cold, _ = timed(lambda: [systems.in_use(view, k, systems.DriftMemory()) for k in (Instrument, Column)], 5)
        warm, _ = timed(lambda: [systems.in_use(view, kind, memory) for kind in (Instrument, Column)], 5)
        usual, _ = timed(lambda: trend(view, TrendQuery(simulation.METHOD_NAME, "plates")), 3)
        whole, found = timed(lambda: trend(view, TrendQuery(simulation.METHOD_NAME, "plates", last=None)))
        checking, _ = timed(lambda: all(view.sealed_record(each.record) for each in view.every(SampleSet)))
    pdf, _ = timed(lambda: render_trend(found, "Benchmark", server_time()))
    print(
        f"{size:,} sets: systems {cold * 1000:.0f} ms, then {warm * 1000:.0f} ms; last 200 {usual:.2f} s;"
        f" all {len(found.points):,} {whole:.1f} s, checking alone {checking:.1f} s;"
        f" their PDF {pdf:.1f} s; files read {sum(files_read)}"
    )
    return len(found.points) == size and not any(files_read)


def main():
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench.staffed(Path(folder) / "lab")
        with bench.lab:
            bench.approve_method(bench.do("ana", methods.draft, simulation.METHOD))
            first = bench.processed(simulation.replicates(1, 0.2, server_time()), method=simulation.METHOD_NAME)
            met = []
            for size in SIZES:
                copy_up_to(bench, first, size)
                met.append(measure(bench, size))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
