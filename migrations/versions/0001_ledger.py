"""The ledger, what its entries name, and the triggers that keep them append-only."""

import sqlalchemy as sa
from alembic import op

from sstlims.store.guards import REFUSE_FUNCTION, triggers
from sstlims.store.tables import NAME, SEQUENCE

revision = "0001"
down_revision = None


def _required(*names: str) -> list[sa.Column[str]]:
    return [sa.Column(name, NAME, nullable=False) for name in names]


def _guarded_table(name: str, *columns: sa.schema.SchemaItem) -> None:
    table = op.create_table(name, *columns)
    for definition in triggers(op.get_bind().dialect.name, name, table.primary_key.columns.keys()).values():
        op.execute(definition)


def upgrade() -> None:
    if op.get_bind().dialect.name == "postgresql":
        op.execute(REFUSE_FUNCTION)

    _guarded_table(
        "entries",
        sa.Column("seq", SEQUENCE, primary_key=True, autoincrement=False),
        *_required("time"),
        sa.Column("clock_behind", sa.Integer, nullable=False),
        sa.Column("user", NAME),
        sa.Column("role", NAME),
        *_required("action", "subject", "words", "hash", "key_id", "signature"),
        sa.Column("body", sa.LargeBinary, nullable=False),
    )
    for name in ("time", "clock_behind", "user", "action", "subject"):
        op.create_index(f"entries_by_{name}", "entries", [name, "seq"])

    _guarded_table(
        "links",
        sa.Column("seq", SEQUENCE, primary_key=True, autoincrement=False),
        sa.Column("target", NAME, primary_key=True),
    )
    op.create_index("links_by_target", "links", ["target", "seq"])

    searched = ("status", "verdict", "parent", "method", "instrument", "column", "batch")
    _guarded_table(
        "subjects",
        sa.Column("id", NAME, primary_key=True),
        sa.Column("seq", SEQUENCE, nullable=False),
        *_required("words"),
        *(sa.Column(name, NAME) for name in ("kind", "name", *searched, "created_at")),
    )
    op.create_index("subjects_by_kind", "subjects", ["kind", "id"])
    for name in searched:
        op.create_index(f"subjects_by_{name}", "subjects", ["kind", name, "id"])

    sealed = ("key_id", "signature")
    for name, sealing in (("records", sealed), ("signatures", sealed), ("files", ()), ("credentials", ())):
        _guarded_table(
            name,
            sa.Column("hash", NAME, primary_key=True),
            *_required(*sealing),
            sa.Column("body", sa.LargeBinary, nullable=False),
        )

    op.create_table(
        "transient_logins",
        sa.Column("cookie", NAME, primary_key=True),
        *_required("seen_at", "hash", *sealed),
        sa.Column("body", sa.LargeBinary, nullable=False),
    )
