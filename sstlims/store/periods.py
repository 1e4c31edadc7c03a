"""Where in the ledger a period lies, so that a search by date reads no entry outside it.

Time can run backwards along the ledger. But unless the clock stepped back across a given moment, every entry from
before that moment precedes every entry from after it, and then any one entry on either side bounds the other side.
"""

from datetime import datetime
from typing import Any

from sqlalchemy import Connection, Select, bindparam, select

from sstlims.ledger.entries import stamp
from sstlims.store.tables import entries, unindexed

_MOMENT = bindparam("moment", type_=entries.c.time.type)
_ONE = select(entries.c.seq).limit(1)
_LAST_BEFORE = _ONE.where(entries.c.time < _MOMENT).order_by(entries.c.time.desc(), entries.c.seq.desc())
_FIRST_FROM = _ONE.where(entries.c.time >= _MOMENT).order_by(entries.c.time, entries.c.seq)

_earlier = entries.alias()
_TIME_BEFORE_IT = select(_earlier.c.time).where(_earlier.c.seq == entries.c.seq - 1).scalar_subquery()
_STEP_ACROSS = _ONE.where(entries.c.clock_behind == 1, unindexed(entries.c.time) < _MOMENT, _MOMENT <= _TIME_BEFORE_IT)


def entries_around(
    connection: Connection, since: datetime | None, until: datetime | None
) -> tuple[int | None, int | None]:
    """The numbers between which every entry of the period lies. An end that cannot be bounded is None."""
    return _bound(connection, since, _LAST_BEFORE), _bound(connection, until, _FIRST_FROM)


def _bound(connection: Connection, moment: datetime | None, nearest: Select[Any]) -> int | None:
    if moment is None or connection.scalar(_STEP_ACROSS, {"moment": stamp(moment)}):
        return None
    seq: int | None = connection.scalar(nearest, {"moment": stamp(moment)})
    return seq
