"""The tables as a list of migrations leaves them, so that an earlier version's backup can be restored."""

from django.apps.registry import Apps
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from recordkeeping import guards
from recordkeeping.schema import create_tables_of

# The last migration of each app.
Schema = dict[str, str]

# Of the backups that do not list their migrations.
FIRST: Schema = {
    **dict.fromkeys(("accounts", "billing", "intake", "jobs", "ledger", "tariffs", "usage"), "0001_initial"),
    "admin": "0003_logentry_add_action_flag_choices",
    "auth": "0012_alter_user_first_name_max_length",
    "axes": "0010_accessattemptexpiration",
    "contenttypes": "0002_remove_content_type_name",
    "otp_totp": "0003_add_timestamps",
    "sessions": "0001_initial",
}


def current() -> Schema:
    return dict(MigrationLoader(None).graph.leaf_nodes())


def models_at(schema: Schema) -> Apps | None:
    """None if it has a migration that this version does not."""
    loader, nodes = MigrationLoader(None), list(schema.items())
    return loader.project_state(nodes).apps if nodes and all(node in loader.graph for node in nodes) else None


def start_at(schema: Schema, registry: Apps) -> None:
    """For a database with no tables. It is many times quicker than making today's and going back."""
    graph = MigrationLoader(None).graph
    create_tables_of(registry, {each for node in schema.items() for each in graph.forwards_plan(node)})


def go_back_to(schema: Schema) -> None:
    """For a database with no records. The next `migrate` brings it forward, and puts the guards back."""
    guards.lift(connection)
    MigrationExecutor(connection).migrate([(app, schema.get(app)) for app in current()])
