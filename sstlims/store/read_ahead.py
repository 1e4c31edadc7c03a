"""The whole ledger in order, with what its entries name fetched many at a time. Nothing here checks what it returns."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from sqlalchemy import Row, func, select

from sstlims.ledger.entries import Link
from sstlims.ledger.keys import Sealed
from sstlims.ledger.verification import StoredEntry
from sstlims.store.rows import Rows, sealed_of
from sstlims.store.tables import CONTENTS

# Together these bound the memory. Whatever they leave out is fetched alone when it is asked for.
_AT_A_TIME = 200
_LARGEST_BYTES = 65_536


class ReadAhead:
    def __init__(self, rows: Rows) -> None:
        self._rows = rows
        self._held: dict[tuple[Link, str], Row[Any]] = {}

    def entries(self) -> Iterator[StoredEntry]:
        stored = self._rows.every_entry()
        while batch := list(islice(stored, _AT_A_TIME)):
            self._fetch([link for entry in batch for link in entry.links if isinstance(link, str)])
            yield from batch

    def sealed(self, kind: Link, hash_: str) -> Sealed | None:
        row = self._held.get((kind, hash_))
        return self._rows.sealed(kind, hash_) if row is None else sealed_of(row)

    def blob(self, kind: Link, hash_: str) -> bytes | None:
        row = self._held.get((kind, hash_))
        return self._rows.blob(kind, hash_) if row is None else row.body

    def _fetch(self, links: list[str]) -> None:
        self._held = {}
        for kind, table in CONTENTS.items():
            start = kind.to("")
            if hashes := [link.removeprefix(start) for link in links if link.startswith(start)][:_AT_A_TIME]:
                query = select(table).where(table.c.hash.in_(hashes), func.length(table.c.body) <= _LARGEST_BYTES)
                self._held |= {(kind, row.hash): row for row in self._rows.connection.execute(query).all()}
