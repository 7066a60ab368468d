import django.db.models.deletion
import recordkeeping.fields
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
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
    ]
