from django.apps import AppConfig


class BillingConfig(AppConfig):
    name = "settlement.billing"

    def ready(self) -> None:
        from settlement.billing import watch

        watch.connect()
