"""Files that have been read go into a sample set: stored, placed and given their roles in one act."""

from collections.abc import Sequence
from dataclasses import dataclass

from sstlims.engine.injection import Preparation
from sstlims.errors import InputError
from sstlims.lab import methods
from sstlims.lab.identity import Actor
from sstlims.lab.injections import import_injections
from sstlims.lab.results import SampleSet
from sstlims.lab.sample_sets import Placement, add_injections
from sstlims.lab.state import plain
from sstlims.lab.transaction import Transaction
from sstlims.lab.view import View
from sstlims.readers import ReadOptions, Run, Source
from sstlims.readers.grouping import accepted


@dataclass(frozen=True)
class Arrival:
    """An injection of `source`, and what was in its vial. `excluded` is the reason for leaving it out of the checks."""

    source: Source
    run: Run
    preparation: Preparation
    excluded: str | None = None


def channel_of(view: View, sample_set: SampleSet) -> str | None:
    """The part of a name by which the set chooses each injection's channel."""
    version = view.get(methods.MethodVersion, sample_set.method)
    return sample_set.channel or methods.content(view, version).method.channel


def take_in(
    tx: Transaction,
    actor: Actor,
    id_: str,
    arrivals: Sequence[Arrival],
    options: ReadOptions | None = None,
    reason: str = "",
) -> SampleSet:
    """Append the arrivals in order. An injection never leaves its set, so one that lacks the channel is refused."""
    sample_set = tx.get(SampleSet, id_)
    sample_set.require_unlocked()
    wanted = channel_of(tx, sample_set)
    accepted(_lack_of_channel(arrival.run, wanted) for arrival in arrivals)
    ids = {}
    for key, source in {id(arrival.source): arrival.source for arrival in arrivals}.items():
        imported = import_injections(tx, actor, sample_set.instrument, [source], options)
        ids[key] = {injection.name: injection.id for injection in imported}
    placements = [
        Placement(ids[id(each.source)][plain(each.run.name, "name", longest=400)], each.preparation, each.excluded)
        for each in arrivals
    ]
    return add_injections(tx, actor, id_, placements, reason)


def _lack_of_channel(run: Run, wanted: str | None) -> InputError | None:
    try:
        run.channel(wanted)
    except InputError as error:
        return error
    return None
