import django.db.models.deletion
import django.utils.timezone
import recordkeeping.fields
import recordkeeping.history
import simple_history.models
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("ledger", "0001_initial"),
        ("usage", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="BilledUsage",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("ref", models.CharField(max_length=200)),
                ("own_bill_date", models.DateField(help_text="The bill date of the period that holds the usage.")),
                ("is_reversal", models.BooleanField(default=False)),
                ("milliseconds", models.BigIntegerField()),
                ("queries", models.BigIntegerField()),
                ("rows", models.TextField()),
                (
                    "invoice",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="billed_usage", to="ledger.invoice"
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "billed usage",
            },
        ),
        migrations.CreateModel(
            name="HistoricalDismissal",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "history_actor",
                    models.CharField(
                        default=recordkeeping.history.current_actor, max_length=200, verbose_name="changed by"
                    ),
                ),
                ("key", models.CharField(max_length=200)),
                ("message", models.TextField(verbose_name="warning")),
                ("note", models.TextField()),
                ("dismissed_by", models.CharField(default=recordkeeping.history.current_actor, max_length=200)),
                ("dismissed_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("history_user_id", models.BigIntegerField(null=True)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "account",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.account",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical dismissed warning",
                "verbose_name_plural": "historical dismissed warnings",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="ItemisedCall",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("plan", models.CharField(max_length=50)),
                ("billed_seconds", models.IntegerField()),
                ("included_seconds", models.IntegerField(help_text="The part that the plan's allowance covered.")),
                ("amount", recordkeeping.fields.MoneyField()),
                (
                    "pooled",
                    models.BooleanField(
                        help_text="Its time is charged with the month's total, and is not in its amount."
                    ),
                ),
                (
                    "call",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="items",
                        to="usage.tollcall",
                    ),
                ),
                (
                    "invoice",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="calls",
                        to="ledger.invoice",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Approval",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("bill_date", models.DateField()),
                ("run_date", models.DateField(help_text="The day of the run that found this figure.")),
                ("total", recordkeeping.fields.MoneyField()),
                ("digest", models.CharField(max_length=64)),
                (
                    "status",
                    models.CharField(
                        choices=[("waiting", "Waiting"), ("approved", "Approved"), ("superseded", "Superseded")],
                        default="waiting",
                        max_length=12,
                    ),
                ),
                ("requested_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("approved_at", models.DateTimeField(blank=True, null=True)),
                ("approved_by", models.CharField(blank=True, max_length=200)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="approvals", to="accounts.account"
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("status", "superseded"), _negated=True),
                        fields=("account", "bill_date"),
                        name="one_approval_per_bill",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Dismissal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(max_length=200)),
                ("message", models.TextField(verbose_name="warning")),
                ("note", models.TextField()),
                ("dismissed_by", models.CharField(default=recordkeeping.history.current_actor, max_length=200)),
                ("dismissed_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "account",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="dismissals",
                        to="accounts.account",
                    ),
                ),
            ],
            options={
                "verbose_name": "dismissed warning",
                "ordering": ["-id"],
                "constraints": [models.UniqueConstraint(fields=("account", "key"), name="one_dismissal_per_warning")],
            },
        ),
    ]
