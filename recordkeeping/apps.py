from django.apps import AppConfig, apps
from django.db.models.signals import post_migrate, pre_migrate

from recordkeeping import guards, lookups


class RecordkeepingConfig(AppConfig):
    name = "recordkeeping"

    def ready(self) -> None:
        lookups.register()
        # These signals come once for each app that has models; any one of them will do.
        sender = apps.get_app_config("contenttypes")
        pre_migrate.connect(guards.before_migrating, sender)
        post_migrate.connect(guards.after_migrating, sender)
