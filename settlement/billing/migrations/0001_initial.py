import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("ledger", "0001_initial"),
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
    ]
