import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
    ]

    operations = [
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
            options={
                "indexes": [
                    models.Index(fields=["account", "through_date"], name="usage_by_account_and_day"),
                    models.Index(
                        condition=models.Q(("invoice_number", None), ("retired_by", None)),
                        fields=["account"],
                        name="usage_unbilled",
                    ),
                    models.Index(
                        condition=models.Q(
                            ("invoice_number__isnull", False), ("retired_by__isnull", False), ("reversal_number", None)
                        ),
                        fields=["account"],
                        name="usage_to_reverse",
                    ),
                ],
            },
        ),
    ]
