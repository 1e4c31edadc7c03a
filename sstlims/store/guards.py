"""The triggers that keep record tables append-only, and the check that the schema is still as it was built."""

from collections.abc import Iterator, Sequence

from sqlalchemy import Connection, inspect, text

from sstlims.store.tables import record_tables

_MESSAGE = "sstlims records cannot be changed or removed"
_REFUSE_BODY = f"BEGIN RAISE EXCEPTION '{_MESSAGE}'; END"
REFUSE_FUNCTION = f"CREATE FUNCTION sstlims_refuse() RETURNS trigger LANGUAGE plpgsql AS $${_REFUSE_BODY}$$"


def triggers(dialect: str, table: str, key: Sequence[str]) -> dict[str, str]:
    """Each trigger's name and definition, spelt as the database reports it. A subject's row may only move forward."""
    backwards = " WHEN (((new.seq <= old.seq) OR (new.id <> old.id)))" if table == "subjects" else ""
    events = {"update": f"UPDATE ON {table} FOR EACH ROW{backwards}", "delete": f"DELETE ON {table} FOR EACH ROW"}
    if dialect == "postgresql":
        events["truncate"] = f"TRUNCATE ON {table} FOR EACH STATEMENT"
        effect = "EXECUTE FUNCTION sstlims_refuse()"
    else:
        # INSERT OR REPLACE removes a row without firing the delete trigger.
        same = " AND ".join(f"{column} = new.{column}" for column in key)
        events["replace"] = f"INSERT ON {table} FOR EACH ROW WHEN EXISTS (SELECT 1 FROM {table} WHERE {same})"
        effect = f"BEGIN SELECT RAISE(ABORT, '{_MESSAGE}'); END"
    return {
        f"{table}_no_{name}": f"CREATE TRIGGER {table}_no_{name} BEFORE {event} {effect}"
        for name, event in events.items()
    }


_INSTALLED = {
    "sqlite": "SELECT name, sql FROM sqlite_master WHERE type = 'trigger'",
    "postgresql": """
        SELECT t.tgname, pg_get_triggerdef(t.oid)
        FROM pg_trigger t JOIN pg_class c ON c.oid = t.tgrelid JOIN pg_proc p ON p.oid = t.tgfoid
        WHERE c.relnamespace = current_schema()::regnamespace AND NOT t.tgisinternal
          AND t.tgenabled IN ('O', 'A') AND (p.proname <> 'sstlims_refuse' OR p.prosrc = :body)
    """,
}


def _installed(connection: Connection) -> dict[str, str]:
    rows = connection.execute(text(_INSTALLED[connection.dialect.name]), {"body": _REFUSE_BODY})
    schema = f" ON {connection.dialect.default_schema_name}."
    return {name: definition.replace(schema, " ON ") for name, definition in rows}


def schema_faults(connection: Connection) -> Iterator[tuple[str, str]]:
    """(table, what is wrong) for each table, column or trigger that is missing, changed or not ours."""
    inspector = inspect(connection)
    tables = {name for name in inspector.get_table_names() if not name.startswith("transient_")} - {"alembic_version"}
    installed = _installed(connection)
    for table in record_tables():
        if table.name not in tables:
            yield table.name, "the table is missing"
            continue
        tables.remove(table.name)
        columns = {column["name"] for column in inspector.get_columns(table.name)}
        for name in sorted(columns ^ set(table.columns.keys())):
            yield table.name, f"the column {name} was added or removed"
        for name, definition in triggers(connection.dialect.name, table.name, table.primary_key.columns.keys()).items():
            if installed.pop(name, None) != definition:
                yield table.name, f"the trigger {name} is missing, disabled or changed"
    yield from ((name, "the table is not part of sstlims") for name in sorted(tables))
    yield from ((name, "the trigger is not part of sstlims") for name in sorted(installed))
