"""A set of 100 injections against one of 10, from import to the approved PDF."""

from functools import partial

from sstlims.demo import simulation
from sstlims.lab import access, methods, reporting
from sstlims.lab.access import Credentials
from sstlims.lab.lab import server_time
from tests.benchmarks.scale.labs import new_lab
from tests.benchmarks.scale.measuring import Clock, met
from tests.lab.bench import PASSWORD


def _approve(bench, injections):
    files = []
    while len(files) < injections:
        files += simulation.replicates(next(bench.seeds), 0.2, server_time())
    approved = bench.approved(files[:injections], "Timed", method=simulation.METHOD_NAME)
    assert bench.read(reporting.report, approved.id).pdf.startswith(b"%PDF")


def measure(server, sizes=(10, 100), repeats=3):
    """The three passwords cost the same for any set, and are taken off both."""
    with new_lab(server) as bench:
        bench.approve_method(bench.do("ana", methods.draft, simulation.METHOD))
        works = [partial(_approve, bench, size) for size in sizes]
        works.append(partial(access.prove, bench.lab, Credentials("ana", PASSWORD), signing="lab"))
        (*taken, password), _ = Clock(bench.home).medians(works, repeats)
    few, many = (seconds - 3 * password for seconds in taken)
    return [met(f"{sizes[0]} injections: {few:.2f} s, {sizes[1]}: {many:.2f} s; ratio", many / few, 12)]
