"""A new site's tables are made straight from the models. They have to be those that the migrations give."""

import re
import sqlite3
import subprocess
import sys
from contextlib import closing

import psycopg
import pytest

from tests.sites import Site

pytestmark = pytest.mark.standalone

ROWS = (
    "SELECT app, name FROM django_migrations",
    "SELECT codename, app_label, model FROM auth_permission JOIN django_content_type t ON t.id = content_type_id",
)
SQLITE = (
    """SELECT t.name, c.name, lower(c.type), c."notnull", c.dflt_value, c.pk
    FROM sqlite_master t, pragma_table_info(t.name) c WHERE t.type = 'table'""",
    """SELECT t.name, k."from", k."table", k."to" FROM sqlite_master t, pragma_foreign_key_list(t.name) k""",
    "SELECT type, tbl_name, sql FROM sqlite_master WHERE type IN ('index', 'trigger')",
)
POSTGRESQL = (
    # Django's own migrations and models differ on the width of one key, in a table that is not used here.
    """SELECT table_name, column_name, data_type, character_maximum_length, is_nullable, column_default, is_identity
    FROM information_schema.columns WHERE table_schema = 'public' AND table_name <> 'auth_group_permissions'""",
    """SELECT conrelid::regclass::text, pg_get_constraintdef(oid) FROM pg_constraint
    WHERE connamespace = 'public'::regnamespace""",
    r"SELECT regexp_replace(indexdef, 'INDEX \S+', 'INDEX') FROM pg_indexes WHERE schemaname = 'public'",
    "SELECT pg_get_triggerdef(oid) FROM pg_trigger WHERE NOT tgisinternal",
)


def described(site):
    url = site.env.get("DATABASE_URL")
    with closing(psycopg.connect(url) if url else sqlite3.connect(site.home / "settlement.sqlite3")) as database:
        found = {row for query in (*ROWS, *(POSTGRESQL if url else SQLITE)) for row in database.execute(query)}
        if not url:
            tables = database.execute("SELECT name, sql FROM sqlite_master WHERE type = 'table'")
            found |= {(name, each) for name, sql in tables for each in re.findall(r'CONSTRAINT "(\w+)"', sql)}
    return found


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_init_makes_the_tables_indexes_and_guards_that_the_migrations_do(database, postgresql, tmp_path):
    new, migrated = (
        Site(tmp_path / name, **({"DATABASE_URL": postgresql.new_database()} if database == "postgresql" else {}))
        for name in ("new", "migrated")
    )
    new.run("init")
    replay = [sys.executable, "-m", "django", "migrate", "--settings", "settlement.settings", "--verbosity", "0"]
    subprocess.run(replay, env=migrated.env, check=True)
    expected = described(migrated)
    assert described(new) == expected
    assert any("never changes" in str(row) or "TRIGGER" in str(row) for row in expected)
