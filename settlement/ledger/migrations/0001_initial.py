import django.db.models.deletion
import django.db.models.expressions
import django.utils.timezone
import recordkeeping.fields
import recordkeeping.history
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Invoice",
            fields=[
                ("number", models.PositiveIntegerField(primary_key=True, serialize=False)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("invoice", "Invoice"),
                            ("rebill", "Rebill"),
                            ("void", "Void"),
                            ("credit_note", "Credit Note"),
                        ],
                        default="invoice",
                        max_length=12,
                    ),
                ),
                ("ban", models.CharField(max_length=40, verbose_name="BAN")),
                ("carrier_name", models.CharField(max_length=200, verbose_name="carrier")),
                ("bill_date", models.DateField(db_index=True)),
                ("issued_date", models.DateField()),
                ("due_date", models.DateField()),
                ("from_date", models.DateField(verbose_name="period from")),
                ("through_date", models.DateField(verbose_name="period through")),
                ("previous_balance", recordkeeping.fields.MoneyField()),
                ("payments", recordkeeping.fields.MoneyField()),
                ("adjustments", recordkeeping.fields.MoneyField()),
                ("total", recordkeeping.fields.MoneyField()),
                ("amount_due", recordkeeping.fields.MoneyField()),
                ("line_count", models.PositiveIntegerField()),
                ("details", models.JSONField(default=dict)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("created_by", models.CharField(default=recordkeeping.history.current_actor, max_length=200)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="invoices", to="accounts.account"
                    ),
                ),
                (
                    "original",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="corrections",
                        to="ledger.invoice",
                    ),
                ),
            ],
            options={
                "ordering": ["number"],
            },
        ),
        migrations.CreateModel(
            name="InvoiceLine",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("position", models.PositiveIntegerField(verbose_name="line")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("usage", "Usage"),
                            ("query", "Query"),
                            ("discount", "Discount"),
                            ("recurring", "Recurring"),
                            ("one_time", "One time"),
                            ("toll", "Toll"),
                            ("late_charge", "Late charge"),
                            ("interest_credit", "Interest credit"),
                            ("credit", "Credit"),
                            ("tax", "Tax"),
                        ],
                        max_length=16,
                    ),
                ),
                ("description", models.TextField()),
                ("quantity", recordkeeping.fields.ExactField()),
                ("rate", recordkeeping.fields.ExactField()),
                ("amount", recordkeeping.fields.MoneyField()),
                ("unit", models.CharField(blank=True, max_length=20)),
                ("minutes", models.BigIntegerField(default=0)),
                ("from_date", models.DateField(null=True)),
                ("through_date", models.DateField(null=True)),
                ("tariff", models.CharField(blank=True, max_length=40)),
                ("section", models.CharField(blank=True, max_length=80)),
                ("end_office", models.CharField(blank=True, max_length=11)),
                ("jurisdiction", models.CharField(blank=True, max_length=16)),
                ("direction", models.CharField(blank=True, max_length=12)),
                ("routing", models.CharField(blank=True, max_length=12)),
                ("traffic", models.CharField(blank=True, max_length=12)),
                ("trunk_group", models.CharField(blank=True, max_length=40)),
                ("circuit", models.CharField(blank=True, max_length=100)),
                ("plan", models.CharField(blank=True, max_length=100)),
                ("ref", models.CharField(blank=True, max_length=200)),
                ("trace", models.JSONField(default=dict)),
                (
                    "invoice",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="lines",
                        to="ledger.invoice",
                    ),
                ),
                (
                    "reverses",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reversals",
                        to="ledger.invoiceline",
                    ),
                ),
            ],
            options={
                "ordering": ["invoice_id", "position"],
            },
        ),
        migrations.AddConstraint(
            model_name="invoice",
            constraint=models.UniqueConstraint(
                condition=models.Q(("original", None)),
                fields=("account", "bill_date"),
                name="one_invoice_per_account_and_bill_date",
            ),
        ),
        migrations.AddConstraint(
            model_name="invoice",
            constraint=models.UniqueConstraint(
                condition=models.Q(("kind__in", ["void", "rebill"])),
                fields=("original", "kind"),
                name="one_void_and_one_rebill",
            ),
        ),
        migrations.AddConstraint(
            model_name="invoice",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "amount_due",
                        django.db.models.expressions.CombinedExpression(
                            django.db.models.expressions.CombinedExpression(
                                django.db.models.expressions.CombinedExpression(
                                    models.F("previous_balance"), "-", models.F("payments")
                                ),
                                "+",
                                models.F("adjustments"),
                            ),
                            "+",
                            models.F("total"),
                        ),
                    )
                ),
                name="invoice_balance_adds_up",
            ),
        ),
        migrations.AddIndex(
            model_name="invoiceline",
            index=models.Index(
                condition=models.Q(("reverses__isnull", False)), fields=["reverses"], name="line_reversals"
            ),
        ),
        migrations.AddConstraint(
            model_name="invoiceline",
            constraint=models.UniqueConstraint(fields=("invoice", "position"), name="one_line_per_position"),
        ),
    ]
