"""Baselines: which peaks are fused, where their common line touches the trace, and where the drops fall."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sstlims.engine.integration.apexes import Apexes
from sstlims.engine.integration.dips import clear_of
from sstlims.engine.integration.feet import Flanks
from sstlims.engine.integration.guide import Guide
from sstlims.engine.integration.samples import Indices
from sstlims.engine.trace import Array

# A valley below this share of the lower peak beside it is on the baseline.
_RESOLVED = 0.002
# The trace may pass under a baseline by this share of the peak, besides its noise.
_UNDERCUT = 0.0005
# A feature this many times broader than a taller neighbour is a hump if it is far lower; if not, it takes the square.
_HUMP = 3.5
# A valley more than this many times the rise of the peaks that reach it is not made by their overlap.
_EXPLAINED = 2.0
# A foot that is nothing to a tall peak lifts the line under a small one fused to it. So a flank is followed down as if
# its peak were at most this many times the smallest on its line.
_DWARFED = 50


class Cluster(NamedTuple):
    """Peaks `members` lie between successive `cuts`, on a line from `first` to `last`. Positions are samples."""

    members: range
    cuts: list[int]
    first: float
    last: float

    def level(self, position: float) -> float:
        return self.first + (self.last - self.first) * (position - self.cuts[0]) / (self.cuts[-1] - self.cuts[0])


class _Group(NamedTuple):
    members: range
    start: float
    end: float


def find_clusters(guide: Guide, apexes: Apexes, walls: Indices, to_valley: Sequence[bool]) -> list[Cluster]:
    """`to_valley` says of each pair of neighbours whether the baseline must touch the valley between them."""
    flanks = Flanks(guide, apexes, walls)
    position, last = apexes.position, len(guide.drift) - 1
    before, after = np.maximum(position - 1, 0), np.minimum(position + 1, last)
    slopes = (guide.drift[after] - guide.drift[before]) / (after - before)
    feet = _clear_of_humps(apexes, *flanks.feet(slopes, apexes.rise))
    near, _, slopes = _grouped(guide, apexes, flanks, walls, feet)

    def drawn(scales: Array) -> list[Cluster]:
        feet = _clear_of_humps(apexes, *flanks.feet(slopes, scales))
        groups, levels, _ = _grouped(guide, apexes, flanks, walls, feet)
        drawer = _Drawer(guide, apexes, np.where(to_valley, -np.inf, _highest_valleys(apexes, *feet)).tolist())
        return [each for group, pair in zip(groups, levels.tolist(), strict=True) for each in drawer.draw(group, *pair)]

    # Only a line whose feet are low enough shows which of the peaks that are near each other are fused.
    clusters = drawn(trial := _scales(apexes, near))
    scales = _scales(apexes, clusters)
    return drawn(scales) if (scales > trial).any() else clusters


def _scales(apexes: Apexes, lines: Sequence[Cluster] | Sequence[_Group]) -> Array:
    scales = apexes.rise.copy()
    for fused in (scales[line.members.start : line.members.stop] for line in lines if len(line.members) > 1):
        np.minimum(fused, _DWARFED * fused.min(), out=fused)
    return scales


def _grouped(
    guide: Guide, apexes: Apexes, flanks: Flanks, walls: Indices, feet: tuple[Array, Array]
) -> tuple[list[_Group], Array, Array]:
    """The groups that these feet make, the signal at the ends of each, and the slope of the line under each peak."""
    groups = _groups(apexes, *feet, walls)
    limits, levels = _anchors(guide, apexes, flanks, groups)
    chords = (levels[:, 1] - levels[:, 0]) / np.maximum(limits[:, 1] - limits[:, 0], 1)
    return groups, levels, np.repeat(chords, [len(group.members) for group in groups])


def parted_at_dips(cluster: Cluster, apexes: Apexes, dips: Sequence[tuple[int, int]]) -> Iterator[Cluster]:
    """The line stays where it is, but no peak reaches into a dip, and none is fused to another across one."""
    first, cuts = cluster.members[0], list[int]()
    for member, (a, b) in zip(cluster.members, pairwise(cluster.cuts), strict=True):
        start, end = clear_of(dips, a, apexes.position.item(member), b)
        if cuts and cuts[-1] != start:
            yield Cluster(range(first, member), cuts, cluster.level(cuts[0]), cluster.level(cuts[-1]))
            first, cuts = member, []
        cuts += [end] if cuts else [start, end]
    yield Cluster(range(first, cluster.members.stop), cuts, cluster.level(cuts[0]), cluster.level(cuts[-1]))


def _highest_valleys(apexes: Apexes, starts: Array, ends: Array) -> Array:
    """How high the overlap of peaks can lift each valley. A valley that is higher lies on a rise of the baseline."""
    count = len(starts)
    left, right = np.arange(count - 1), np.arange(1, count)
    firsts, lasts = apexes.position.searchsorted(starts), apexes.position.searchsorted(ends) - 1
    reaching = np.flatnonzero(lasts > firsts)
    for peak in reaching[apexes.rise[reaching].argsort()].tolist():
        for side in (right[firsts[peak] - (firsts[peak] > 0) : peak], left[peak : lasts[peak] + 1]):
            side[apexes.rise[side] < apexes.rise[peak]] = peak
    highest = _EXPLAINED * np.maximum(apexes.rise[left], apexes.rise[right])
    return np.where(_is_hump(apexes, left, right), -np.inf, highest)


def _groups(apexes: Apexes, starts: Array, ends: Array, walls: Indices) -> list[_Group]:
    """Neighbours are fused unless a stretch of baseline lies between their feet."""
    count = len(starts)
    reached = np.maximum.accumulate(ends)
    begun = np.minimum.accumulate(starts[::-1])[::-1]
    back, front = apexes.back[:-1], apexes.front[1:]
    stretch = np.minimum(back + front, 3 * np.minimum(back, front))
    apart = (begun[1:] - reached[:-1] > stretch) | (walls[: count - 1] != walls[1:count])
    apart |= _beside_a_hump(apexes) & (begun[1:] >= reached[:-1])
    edges = [0, *(np.flatnonzero(apart) + 1).tolist(), count]
    return [_Group(range(a, b), begun.item(a), reached.item(b - 1)) for a, b in pairwise(edges)]


def _beside_a_hump(apexes: Apexes) -> NDArray[np.bool_]:
    return _is_hump(apexes, slice(None, -1), slice(1, None))


def _is_hump(apexes: Apexes, left: Indices | slice, right: Indices | slice) -> NDArray[np.bool_]:
    """For each pair, whether one is both lower and far broader than the other."""
    width, rise = apexes.width, apexes.rise
    broader, lower = np.log(width[left] / width[right]), np.log(rise[right] / rise[left])
    least = np.where(np.abs(lower) > np.log(_HUMP**2), _HUMP, _HUMP**2)
    return (broader * lower > 0) & (np.abs(broader) > np.log(least))


def _clear_of_humps(apexes: Apexes, starts: Array, ends: Array) -> tuple[Array, Array]:
    """A hump is baseline to the sharp peak on it, so it ends where that peak begins."""
    for left in np.flatnonzero(_beside_a_hump(apexes)).tolist():
        right = left + 1
        if apexes.rise[left] < apexes.rise[right]:
            if starts[right] > apexes.position[left]:
                ends[left] = min(ends[left], starts[right])
        elif ends[left] < apexes.position[right]:
            starts[right] = max(starts[right], ends[left])
    return starts, ends


def _anchors(guide: Guide, apexes: Apexes, flanks: Flanks, groups: Sequence[_Group]) -> tuple[Array, Array]:
    """Each group's two ends and the signal there: a mean against the noise, unless a bend would lift that mean."""
    ends = np.array([(group.start, group.end) for group in groups])
    halves = np.array([(apexes.front[group.members[0]], apexes.back[group.members[-1]]) for group in groups])
    return ends, np.minimum(flanks.mean(ends, halves / 2), flanks.mean(ends, np.zeros(2)) + 2 * guide.noise)


class _Drawer:
    def __init__(self, guide: Guide, apexes: Apexes, highest: Sequence[float]) -> None:
        self._smooth, self._noise, self._highest = guide.smooth, guide.noise, highest
        self._tops: list[int] = apexes.position.tolist()
        self._ramp = np.arange(len(guide.smooth), dtype=float)

    def draw(self, group: _Group, first: float, last: float) -> Iterator[Cluster]:
        """Part the line at each valley that touches it, and draw an end in where the trace would pass under it."""
        start, end = round(group.start), round(group.end)
        slope = (last - first) / max(group.end - group.start, 1)
        first, last = first + slope * (start - group.start), last + slope * (end - group.end)
        waiting = [(group.members, start, end, first, last)]
        while waiting:
            members, start, end, first, last = waiting.pop()
            tops = [top - start for top in self._tops[members.start : members.stop]]
            if tops[0] <= 0 or tops[-1] >= end - start:
                continue
            above = self._smooth[start : end + 1] - self._ramp[: end - start + 1] * ((last - first) / (end - start))
            above -= first
            lows = [a + int(above[a : b + 1].argmin()) for a, b in pairwise([0, *tops, end - start])]
            touch = self._touch(members, above, tops, lows)
            if touch is None:
                yield Cluster(members, [start, *(start + low for low in lows[1:-1]), end], first, last)
                continue
            at = start + lows[touch]
            level = self._smooth.item(at)
            if touch < len(members):
                waiting.append((members[touch:], at, end, level, last))
            if touch > 0:
                waiting.append((members[:touch], start, at, first, level))

    def _touch(self, members: range, above: Array, tops: list[int], lows: list[int]) -> int | None:
        """Which of the low points, if any, the baseline must pass through."""
        heights = [above.item(top) for top in tops]
        touching = []
        for index, low in enumerate(lows):
            depth = above.item(low)
            if 0 < index < len(tops):
                lower = min(heights[index - 1 : index + 1])
                touches = not _RESOLVED * lower + self._noise < depth <= self._highest[members[index - 1]]
            else:
                height = abs(heights[min(index, len(tops) - 1)])
                touches = depth < -_UNDERCUT * height - 4 * self._noise and 0 < low < len(above) - 1
            if touches:
                touching.append((depth, index))
        return min(touching)[1] if touching else None
