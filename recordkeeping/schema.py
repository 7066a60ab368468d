"""Bringing a database to this version's tables."""

from django.apps import apps
from django.core.management import call_command
from django.core.management.sql import emit_post_migrate_signal
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder


def migrate() -> None:
    if connection.introspection.table_names():
        call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
    else:
        create_tables()


def create_tables() -> None:
    """For an empty database: straight from the models, which is many times quicker than replaying each migration.

    So a migration may rewrite rows, but must not add any that a new site needs.
    """
    record = MigrationRecorder.Migration
    with connection.schema_editor() as editor:
        editor.create_model(record)
        for model in apps.get_models():
            if model._meta.managed and not model._meta.proxy:
                editor.create_model(model)
        names = sorted(MigrationLoader(None).disk_migrations)
        record.objects.bulk_create(record(app=app, name=name) for app, name in names)
    emit_post_migrate_signal(0, False, connection.alias, apps=apps, plan=[])
