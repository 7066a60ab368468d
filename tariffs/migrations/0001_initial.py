import django.core.validators
import django.db.models.deletion
import recordkeeping.fields
import recordkeeping.history
import simple_history.models
from decimal import Decimal
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Tariff",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "code",
                    models.CharField(help_text="The name that account and rate files use.", max_length=40, unique=True),
                ),
                ("name", models.CharField(blank=True, max_length=200)),
                ("issuer", models.CharField(blank=True, max_length=200)),
                ("state", models.CharField(blank=True, max_length=2)),
                ("filing", models.TextField(blank=True, help_text="Where and when it was filed.")),
                (
                    "extends",
                    models.ForeignKey(
                        blank=True,
                        help_text="A tariff that supplies whatever this one leaves out.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="tariffs.tariff",
                    ),
                ),
            ],
            options={
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalTariff",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "history_actor",
                    models.CharField(
                        default=recordkeeping.history.current_actor, max_length=200, verbose_name="changed by"
                    ),
                ),
                (
                    "code",
                    models.CharField(
                        db_index=True, help_text="The name that account and rate files use.", max_length=40
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=200)),
                ("issuer", models.CharField(blank=True, max_length=200)),
                ("state", models.CharField(blank=True, max_length=2)),
                ("filing", models.TextField(blank=True, help_text="Where and when it was filed.")),
                ("history_user_id", models.BigIntegerField(null=True)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "extends",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        help_text="A tariff that supplies whatever this one leaves out.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariff",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical tariff",
                "verbose_name_plural": "historical tariffs",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalRate",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "history_actor",
                    models.CharField(
                        default=recordkeeping.history.current_actor, max_length=200, verbose_name="changed by"
                    ),
                ),
                ("element", models.CharField(help_text="As it should read on the bill.", max_length=100)),
                (
                    "unit",
                    models.CharField(
                        choices=[("minute", "Minute"), ("query", "Query"), ("minute_mile", "Minute mile")],
                        max_length=12,
                    ),
                ),
                (
                    "jurisdiction",
                    models.CharField(
                        blank=True, choices=[("interstate", "Interstate"), ("intrastate", "Intrastate")], max_length=12
                    ),
                ),
                (
                    "direction",
                    models.CharField(
                        blank=True,
                        choices=[("originating", "Originating"), ("terminating", "Terminating")],
                        max_length=12,
                    ),
                ),
                (
                    "routing",
                    models.CharField(blank=True, choices=[("direct", "Direct"), ("tandem", "Tandem")], max_length=12),
                ),
                (
                    "traffic",
                    models.CharField(blank=True, choices=[("regular", "Regular"), ("8yy", "8YY")], max_length=12),
                ),
                (
                    "rate",
                    recordkeeping.fields.ExactField(
                        blank=True,
                        help_text="Dollars a unit. Empty where the tariff refers to the interstate rates.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                    ),
                ),
                ("effective_date", models.DateField()),
                ("section", models.CharField(blank=True, max_length=40)),
                ("source", models.CharField(blank=True, editable=False, max_length=255)),
                ("superseded_at", models.DateTimeField(editable=False, null=True)),
                ("history_user_id", models.BigIntegerField(null=True)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariff",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical rate",
                "verbose_name_plural": "historical rates",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalProvision",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "history_actor",
                    models.CharField(
                        default=recordkeeping.history.current_actor, max_length=200, verbose_name="changed by"
                    ),
                ),
                ("key", models.CharField(max_length=40)),
                ("effective_date", models.DateField()),
                ("content", models.JSONField()),
                ("source", models.CharField(blank=True, editable=False, max_length=255)),
                ("history_user_id", models.BigIntegerField(null=True)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariff",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical provision",
                "verbose_name_plural": "historical provisions",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Rate",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("element", models.CharField(help_text="As it should read on the bill.", max_length=100)),
                (
                    "unit",
                    models.CharField(
                        choices=[("minute", "Minute"), ("query", "Query"), ("minute_mile", "Minute mile")],
                        max_length=12,
                    ),
                ),
                (
                    "jurisdiction",
                    models.CharField(
                        blank=True, choices=[("interstate", "Interstate"), ("intrastate", "Intrastate")], max_length=12
                    ),
                ),
                (
                    "direction",
                    models.CharField(
                        blank=True,
                        choices=[("originating", "Originating"), ("terminating", "Terminating")],
                        max_length=12,
                    ),
                ),
                (
                    "routing",
                    models.CharField(blank=True, choices=[("direct", "Direct"), ("tandem", "Tandem")], max_length=12),
                ),
                (
                    "traffic",
                    models.CharField(blank=True, choices=[("regular", "Regular"), ("8yy", "8YY")], max_length=12),
                ),
                (
                    "rate",
                    recordkeeping.fields.ExactField(
                        blank=True,
                        help_text="Dollars a unit. Empty where the tariff refers to the interstate rates.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                    ),
                ),
                ("effective_date", models.DateField()),
                ("section", models.CharField(blank=True, max_length=40)),
                ("source", models.CharField(blank=True, editable=False, max_length=255)),
                ("billed", models.BooleanField(default=False, editable=False)),
                ("superseded_at", models.DateTimeField(editable=False, null=True)),
                (
                    "tariff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="rates", to="tariffs.tariff"
                    ),
                ),
            ],
            options={
                "ordering": ["tariff_id", "element", "effective_date", "id"],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("superseded_at", None)),
                        fields=(
                            "tariff",
                            "element",
                            "jurisdiction",
                            "direction",
                            "routing",
                            "traffic",
                            "effective_date",
                        ),
                        name="one_rate_per_scope_and_date",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Provision",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(max_length=40)),
                ("effective_date", models.DateField()),
                ("content", models.JSONField()),
                ("source", models.CharField(blank=True, editable=False, max_length=255)),
                (
                    "tariff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="provisions", to="tariffs.tariff"
                    ),
                ),
            ],
            options={
                "ordering": ["tariff_id", "key", "effective_date"],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("tariff", "key", "effective_date"), name="one_provision_per_key_and_date"
                    )
                ],
            },
        ),
    ]
