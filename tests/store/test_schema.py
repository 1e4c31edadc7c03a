import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from sstlims.errors import StorageError
from sstlims.lab.lab import Lab
from sstlims.store import schema, tables


def test_the_migrations_build_exactly_the_tables_that_the_code_uses(bench):
    assert ScriptDirectory(str(schema.MIGRATIONS)).get_current_head() == tables.REVISION
    with bench.lab.database.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), tables.metadata) == []


def test_an_older_program_refuses_a_newer_database(bench):
    with bench.lab.database.write() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(StorageError, match="newer than this program"):
        Lab.open(bench.home)
