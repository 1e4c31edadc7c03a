"""Searches of the audit trail and of the subjects. Pages are cut by key, so a deep page costs what the first does."""

from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, Select, select, union

from sstlims.ledger.actions import Action
from sstlims.ledger.entries import Link, stamp
from sstlims.store.tables import entries, links, subjects


@dataclass(frozen=True)
class SubjectFilter:
    """`method` is a version's id, or a method's (M-0001) for all of its versions. `until` is exclusive."""

    status: str | None = None
    verdict: str | None = None
    parent: str | None = None
    method: str | None = None
    instrument: str | None = None
    column: str | None = None
    batch: str | None = None
    name: str | None = None
    text: str | None = None
    since: datetime | None = None
    until: datetime | None = None


@dataclass(frozen=True)
class EntryFilter:
    """`record` takes a subject's own entries and those about it; `sets` those of every set that matches."""

    user: str | None = None
    actions: tuple[Action, ...] = ()
    record: str | None = None
    subject: str | None = None
    link: str | None = None
    sets: SubjectFilter | None = None
    text: str | None = None
    since: datetime | None = None
    until: datetime | None = None


def _storable(value: str) -> str:
    return value.replace("\0", "\ufffd").encode(errors="replace").decode()


def _words_and_dates(
    wanted: SubjectFilter | EntryFilter, words: ColumnElement[str], time: ColumnElement[str]
) -> list[ColumnElement[bool]]:
    found = [words.contains(word, autoescape=True) for word in _storable(wanted.text or "").casefold().split()]
    found += [time >= stamp(wanted.since)] if wanted.since else []
    return found + ([time < stamp(wanted.until)] if wanted.until else [])


def _subject_conditions(kind: str, wanted: SubjectFilter) -> list[ColumnElement[bool]]:
    found = [subjects.c.kind == kind, *_words_and_dates(wanted, subjects.c.words, subjects.c.created_at)]
    for name in (field.name for field in fields(wanted) if field.name in subjects.c):
        if (value := getattr(wanted, name)) is None:
            continue
        value = _storable(value)
        every_version = name == "method" and "-v" not in value
        column = subjects.c[name]
        found.append((column > f"{value}-v") & (column < f"{value}-w") if every_version else column == value)
    return found


def find_subjects(kind: str, wanted: SubjectFilter, before: str | None) -> Select[Any]:
    """Highest id first, which for numbered subjects is newest first."""
    query = select(subjects).where(*_subject_conditions(kind, wanted)).order_by(subjects.c.id.desc())
    return query if before is None else query.where(subjects.c.id < _storable(before))


def _linked(target: str) -> Select[Any]:
    return select(links.c.seq).where(links.c.target == _storable(target))


def find_entries(wanted: EntryFilter, before: int | None) -> Select[Any]:
    """Newest first."""
    found = _words_and_dates(wanted, entries.c.words, entries.c.time)
    for column, value in ((entries.c.user, wanted.user), (entries.c.subject, wanted.subject)):
        found += [] if value is None else [column == _storable(value)]
    if wanted.actions:
        found.append(entries.c.action.in_([action.value for action in wanted.actions]))
    if wanted.link is not None:
        found.append(entries.c.seq.in_(_linked(wanted.link)))
    if wanted.record is not None:
        own = select(entries.c.seq).where(entries.c.subject == _storable(wanted.record)).correlate(None)
        found.append(entries.c.seq.in_(union(own, _linked(Link.ABOUT.to(wanted.record)))))
    if wanted.sets is not None:
        sets = _subject_conditions("set", wanted.sets)
        own = select(entries.c.seq).where(entries.c.subject.in_(select(subjects.c.id).where(*sets))).correlate(None)
        about = select(links.c.seq).where(links.c.target.in_(select(Link.ABOUT.to("") + subjects.c.id).where(*sets)))
        found.append(entries.c.seq.in_(union(own, about)))
    if before is not None:
        found.append(entries.c.seq < before)
    return select(entries).where(*found).order_by(entries.c.seq.desc())
