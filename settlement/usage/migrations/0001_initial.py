import django.core.validators
import django.db.models.deletion
import django.db.models.expressions
import recordkeeping.fields
import recordkeeping.history
import simple_history.models
import uuid
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="AreaCode",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "code",
                    models.CharField(
                        max_length=3,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[2-9][0-9]{2}\\Z", "An area code is from 200 to 999."
                            )
                        ],
                    ),
                ),
                (
                    "place",
                    models.CharField(
                        help_text='A state or territory by its two letters, another country by name, or "toll-free".',
                        max_length=60,
                    ),
                ),
            ],
            options={
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalAreaCode",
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
                        db_index=True,
                        max_length=3,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[2-9][0-9]{2}\\Z", "An area code is from 200 to 999."
                            )
                        ],
                    ),
                ),
                (
                    "place",
                    models.CharField(
                        help_text='A state or territory by its two letters, another country by name, or "toll-free".',
                        max_length=60,
                    ),
                ),
                ("history_user_id", models.BigIntegerField(null=True)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
            ],
            options={
                "verbose_name": "historical area code",
                "verbose_name_plural": "historical area codes",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="CallFile",
            fields=[
                (
                    "upload",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="call_file",
                        serialize=False,
                        to="accounts.upload",
                    ),
                ),
                ("layout", models.CharField(blank=True, max_length=255)),
                ("time_zone", models.CharField(max_length=64)),
                ("read", models.BigIntegerField()),
                ("accepted", models.BigIntegerField()),
                ("duplicate", models.BigIntegerField()),
                ("rejected", models.BigIntegerField()),
                ("suspended", models.BigIntegerField()),
                (
                    "rejects",
                    models.FileField(blank=True, max_length=400, upload_to="", verbose_name="rejected records"),
                ),
                ("repeats", models.ManyToManyField(blank=True, related_name="repeated_by", to="usage.callfile")),
            ],
            options={
                "ordering": ["-upload_id"],
            },
        ),
        migrations.CreateModel(
            name="CallPart",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("file", models.FileField(max_length=400, upload_to="")),
                ("calls", models.IntegerField()),
                ("hours", models.JSONField()),
                ("first_hour", models.IntegerField()),
                ("last_hour", models.IntegerField(db_index=True)),
                ("removed_date", models.DateField(help_text="When its calls passed the retention period.", null=True)),
                (
                    "call_file",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="parts", to="usage.callfile"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="TollCall",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("row", models.IntegerField(help_text="Its place in the file.", null=True)),
                ("ban", models.CharField(max_length=40, verbose_name="BAN as given")),
                ("start_at", models.DateTimeField(verbose_name="start")),
                ("start_date", models.DateField(help_text="In the company's time zone.", verbose_name="day")),
                ("milliseconds", models.BigIntegerField()),
                ("service", models.CharField(max_length=50)),
                ("calling", models.CharField(blank=True, max_length=24)),
                ("called", models.CharField(blank=True, max_length=24)),
                ("miles", models.IntegerField(null=True)),
                ("payphone", models.BooleanField(default=False)),
                ("invoice_number", models.IntegerField(null=True)),
                ("reversal_number", models.IntegerField(null=True)),
                (
                    "account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="toll_calls",
                        to="accounts.account",
                    ),
                ),
                (
                    "retired_by",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="retired_toll_calls",
                        to="accounts.upload",
                    ),
                ),
                (
                    "upload",
                    models.ForeignKey(
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="toll_calls",
                        to="accounts.upload",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Authorization",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("service", models.CharField(max_length=50)),
                ("calling", models.CharField(blank=True, max_length=24)),
                ("called", models.CharField(max_length=24)),
                ("payphone", models.BooleanField(default=False)),
                ("minutes", models.PositiveIntegerField(verbose_name="minutes allowed")),
                ("amount", recordkeeping.fields.MoneyField(verbose_name="set aside")),
                ("granted_at", models.DateTimeField()),
                ("expires_at", models.DateTimeField()),
                ("seconds", models.PositiveIntegerField(null=True, verbose_name="seconds reported")),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="authorizations",
                        to="accounts.account",
                    ),
                ),
                (
                    "call",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="authorization",
                        to="usage.tollcall",
                    ),
                ),
            ],
            options={
                "verbose_name": "prepaid authorization",
                "ordering": ["-granted_at"],
            },
        ),
        migrations.CreateModel(
            name="UsageRow",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("row", models.IntegerField(help_text="Its place in the file.")),
                ("ban", models.CharField(blank=True, max_length=40, verbose_name="BAN as given")),
                ("cic", models.CharField(blank=True, max_length=4, verbose_name="CIC as given")),
                ("from_date", models.DateField()),
                ("through_date", models.DateField()),
                ("end_office", models.CharField(max_length=11)),
                (
                    "direction",
                    models.CharField(
                        choices=[("originating", "Originating"), ("terminating", "Terminating")], max_length=12
                    ),
                ),
                ("routing", models.CharField(choices=[("direct", "Direct"), ("tandem", "Tandem")], max_length=12)),
                (
                    "traffic",
                    models.CharField(
                        choices=[("regular", "Regular"), ("8yy", "8YY")], default="regular", max_length=12
                    ),
                ),
                ("trunk_group", models.CharField(blank=True, max_length=40)),
                (
                    "jurisdiction",
                    models.CharField(
                        blank=True, choices=[("interstate", "Interstate"), ("intrastate", "Intrastate")], max_length=12
                    ),
                ),
                ("milliseconds", models.BigIntegerField()),
                ("calls", models.BigIntegerField(blank=True, null=True)),
                ("queries", models.BigIntegerField(default=0)),
                ("invoice_number", models.IntegerField(null=True)),
                ("reversal_number", models.IntegerField(null=True)),
                (
                    "account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="usage_rows",
                        to="accounts.account",
                    ),
                ),
                (
                    "retired_by",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="retired_rows",
                        to="accounts.upload",
                    ),
                ),
                (
                    "upload",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="usage_rows",
                        to="accounts.upload",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="CallSum",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("span", models.CharField(blank=True, max_length=12)),
                (
                    "usage_row",
                    models.OneToOneField(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="call_sum",
                        to="usage.usagerow",
                    ),
                ),
            ],
        ),
        migrations.AddConstraint(
            model_name="callfile",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "read",
                        django.db.models.expressions.CombinedExpression(
                            django.db.models.expressions.CombinedExpression(
                                django.db.models.expressions.CombinedExpression(
                                    models.F("accepted"), "+", models.F("duplicate")
                                ),
                                "+",
                                models.F("rejected"),
                            ),
                            "+",
                            models.F("suspended"),
                        ),
                    )
                ),
                name="every_call_record_is_accounted_for",
            ),
        ),
        migrations.AddIndex(
            model_name="tollcall",
            index=models.Index(fields=["account", "start_date"], name="toll_by_account_and_day"),
        ),
        migrations.AddIndex(
            model_name="tollcall",
            index=models.Index(
                condition=models.Q(("invoice_number", None), ("retired_by", None)),
                fields=["account"],
                name="toll_unbilled",
            ),
        ),
        migrations.AddIndex(
            model_name="tollcall",
            index=models.Index(
                condition=models.Q(
                    ("invoice_number__isnull", False), ("retired_by__isnull", False), ("reversal_number", None)
                ),
                fields=["account"],
                name="toll_to_reverse",
            ),
        ),
        migrations.AddIndex(
            model_name="usagerow",
            index=models.Index(fields=["account", "through_date"], name="usage_by_account_and_day"),
        ),
        migrations.AddIndex(
            model_name="usagerow",
            index=models.Index(
                condition=models.Q(("invoice_number", None), ("retired_by", None)),
                fields=["account", "through_date"],
                name="usage_unbilled",
            ),
        ),
        migrations.AddIndex(
            model_name="usagerow",
            index=models.Index(
                condition=models.Q(
                    ("invoice_number__isnull", False), ("retired_by__isnull", False), ("reversal_number", None)
                ),
                fields=["account"],
                name="usage_to_reverse",
            ),
        ),
    ]
