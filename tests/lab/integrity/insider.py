"""What someone with full rights to the database can do: take the triggers off, edit, and put them back."""

from contextlib import contextmanager

from sqlalchemy import delete, insert, select, update

from sstlims.store.guards import triggers
from sstlims.store.tables import record_tables


def _guards(connection):
    for table in record_tables():
        for name, definition in triggers(connection.dialect.name, table.name, table.primary_key.columns.keys()).items():
            yield table.name, name, definition


def drop_trigger(connection, table, name):
    connection.exec_driver_sql(f"DROP TRIGGER {name}" + ("" if connection.dialect.name == "sqlite" else f" ON {table}"))


@contextmanager
def unguarded(bench):
    with bench.lab.database.write() as connection:
        for table, name, _ in _guards(connection):
            drop_trigger(connection, table, name)
        yield connection
        for _, _, definition in _guards(connection):
            connection.exec_driver_sql(definition)


def rows_of(bench, table, *where):
    with bench.lab.database.read() as connection:
        return [
            dict(row) for row in connection.execute(select(table).where(*where).order_by(*table.primary_key)).mappings()
        ]


def _is(table, row):
    return [column == row[column.name] for column in table.primary_key]


def swap(bench, table, old, new):
    """Replace one row by another. Either may be None."""
    with unguarded(bench) as connection:
        if old and new:
            connection.execute(update(table).where(*_is(table, old)).values(new))
        elif old:
            connection.execute(delete(table).where(*_is(table, old)))
        else:
            connection.execute(insert(table).values(new))


@contextmanager
def swapped(bench, table, old, new):
    swap(bench, table, old, new)
    yield
    swap(bench, table, new, old)


def altered(value):
    """The least change of a stored value that keeps its type."""
    if value is None:
        return "x"
    if isinstance(value, int):
        return value + 100_000
    if isinstance(value, bytes):
        middle = len(value) // 2
        return value[:middle] + bytes([value[middle] ^ 1]) + value[middle + 1 :]
    return value[:-1] + ("0" if value[-1:] != "0" else "1")
