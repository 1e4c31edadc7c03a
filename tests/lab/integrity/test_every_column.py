"""Generated from the schema, so that a new table or column is covered without anyone remembering it."""

import random

import pytest
from sqlalchemy import delete, text, update

from sstlims.errors import StorageError
from sstlims.store.guards import triggers
from sstlims.store.tables import record_tables
from tests.lab.integrity.insider import altered, drop_trigger, rows_of, swapped

every_table = pytest.mark.parametrize("table", record_tables(), ids=lambda table: table.name)


def some(rows):
    assert rows, "the lab of this test must put a row in every table"
    return [rows[0], random.Random(len(rows)).choice(rows), rows[-1]]


@every_table
def test_any_changed_cell_and_any_added_or_removed_row_is_found(bench, table):
    bench.approved()
    rows = rows_of(bench, table)
    for column in table.columns:
        for row in some(rows)[:: 2 if len(table.columns) > 5 else 1]:
            with swapped(bench, table, row, row | {column.name: altered(row[column.name])}):
                assert bench.problems(), f"{table.name}.{column.name} was changed unnoticed"
        filled = [row for row in rows if row[column.name] is not None]
        for row in filled[-1:] if column.nullable else ():
            with swapped(bench, table, row, row | {column.name: None}):
                assert bench.problems(), f"{table.name}.{column.name} was emptied unnoticed"
    for row in some(rows):
        with swapped(bench, table, row, None):
            assert bench.problems(), f"a row of {table.name} was removed unnoticed"
        for column in table.primary_key:
            with swapped(bench, table, None, row | {column.name: altered(row[column.name])}):
                assert bench.problems(), f"a row was added to {table.name} unnoticed"
    assert bench.problems() == []


def test_a_value_of_another_type_is_reported_without_a_crash(sqlite_bench):
    """SQLite lets any column hold anything."""
    sqlite_bench.approved()
    for table in record_tables():
        row = rows_of(sqlite_bench, table)[-1]
        for column in set(table.columns.keys()) - ({"seq"} if table.name == "entries" else set()):
            for odd in ("x'ff00'", "1.5", "CAST(x'ff' AS TEXT)"):
                with sqlite_bench.lab.database.write() as connection:
                    drop_trigger(connection, table.name, f"{table.name}_no_update")
                    last = f"rowid = (SELECT max(rowid) FROM {table.name})"
                    kept = connection.exec_driver_sql(f'SELECT "{column}" FROM {table.name} WHERE {last}').scalar()
                    connection.exec_driver_sql(f'UPDATE {table.name} SET "{column}" = {odd} WHERE {last}')
                assert len(sqlite_bench.problems()) > 1, f"{table.name}.{column} = {odd}"
                with sqlite_bench.lab.database.write() as connection:
                    connection.exec_driver_sql(f'UPDATE {table.name} SET "{column}" = ? WHERE {last}', (kept,))
                    name = f"{table.name}_no_update"
                    connection.exec_driver_sql(triggers("sqlite", table.name, table.primary_key.columns.keys())[name])
        assert rows_of(sqlite_bench, table)[-1] == row


def test_the_database_itself_refuses_to_change_or_remove_a_row(bench, database):
    bench.processed()
    wholesale = {"sqlite": "REPLACE INTO {0} SELECT * FROM {0}", "postgresql": "TRUNCATE {0}"}[database]
    for table in record_tables():
        changes = (update(table).values({column: column}) for column in table.columns)
        for statement in (delete(table), text(wholesale.format(table.name)), *changes):
            with pytest.raises(StorageError, match="cannot be changed"), bench.lab.database.write() as connection:
                connection.execute(statement)
    assert bench.problems() == []


def test_each_missing_trigger_is_named(bench, database):
    for table in record_tables():
        for name, definition in triggers(database, table.name, table.primary_key.columns.keys()).items():
            with bench.lab.database.write() as connection:
                drop_trigger(connection, table.name, name)
            assert bench.problems() == [f"{table.name}: the trigger {name} is missing, disabled or changed"]
            with bench.lab.database.write() as connection:
                connection.exec_driver_sql(definition)
