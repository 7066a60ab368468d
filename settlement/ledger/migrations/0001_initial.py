import django.core.validators
import django.db.models.deletion
import django.db.models.expressions
import django.db.models.functions.comparison
import django.db.models.functions.text
import django.utils.timezone
import recordkeeping.fields
import recordkeeping.history
import simple_history.models
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Dispute",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("filed_date", models.DateField(verbose_name="filed")),
                ("amount", recordkeeping.fields.MoneyField()),
                ("reason", models.TextField(max_length=4000)),
                (
                    "accepted_late",
                    models.BooleanField(default=False, help_text="Staff took it after the tariff's time limit."),
                ),
                ("resolved_date", models.DateField(blank=True, null=True, verbose_name="resolved")),
                ("credited", recordkeeping.fields.MoneyField(blank=True, null=True)),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalJournalCode",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "history_actor",
                    models.CharField(
                        default=recordkeeping.history.current_actor, max_length=200, verbose_name="changed by"
                    ),
                ),
                (
                    "purpose",
                    models.CharField(
                        choices=[
                            ("cash", "Cash"),
                            ("receivable", "Accounts receivable"),
                            ("deposits", "Customer deposits"),
                            ("taxes", "Taxes collected"),
                            ("switched", "Switched access revenue"),
                            ("dedicated", "Dedicated transport revenue"),
                            ("toll", "Toll revenue"),
                            ("other", "Other revenue"),
                            ("late_charges", "Late charges"),
                            ("credits", "Credits and disputes"),
                            ("interest", "Interest paid"),
                        ],
                        db_index=True,
                        max_length=16,
                    ),
                ),
                ("code", models.CharField(max_length=40, verbose_name="general-ledger code")),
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
                "verbose_name": "historical journal code",
                "verbose_name_plural": "historical journal codes",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalLateChargeMaximum",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "history_actor",
                    models.CharField(
                        default=recordkeeping.history.current_actor, max_length=200, verbose_name="changed by"
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        blank=True,
                        help_text="Left empty, it holds in every other state.",
                        max_length=2,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z]{2}\\Z", "A state is two capital letters, such as OK."
                            )
                        ],
                    ),
                ),
                ("effective_date", models.DateField()),
                (
                    "yearly_percent",
                    recordkeeping.fields.ExactField(
                        help_text="It applies wherever it is lower than the tariff's rate.",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="percent a year",
                    ),
                ),
                (
                    "authority",
                    models.CharField(blank=True, help_text="The statute or order that sets it.", max_length=200),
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
                "verbose_name": "historical late charge maximum",
                "verbose_name_plural": "historical late charge maximums",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalTaxRate",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "history_actor",
                    models.CharField(
                        default=recordkeeping.history.current_actor, max_length=200, verbose_name="changed by"
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        help_text="As the invoice prints it. A later rate of this name takes over.", max_length=100
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        blank=True,
                        help_text="Left empty, it holds in every state.",
                        max_length=2,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z]{2}\\Z", "A state is two capital letters, such as OK."
                            )
                        ],
                    ),
                ),
                (
                    "applies_to",
                    models.CharField(
                        choices=[
                            ("all", "All"),
                            ("intrastate", "Intrastate"),
                            ("interstate", "Interstate"),
                            ("retail", "Retail"),
                            ("retail_intrastate", "Retail intrastate"),
                        ],
                        help_text="Retail means toll, WATS and prepaid plans. The Oklahoma USF is on retail intrastate charges.",
                        max_length=20,
                    ),
                ),
                ("effective_date", models.DateField(help_text="The first bill date that it applies to.")),
                (
                    "percent",
                    recordkeeping.fields.ExactField(
                        blank=True,
                        help_text="Enter 0 to end a tax.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                    ),
                ),
                (
                    "flat_amount",
                    recordkeeping.fields.MoneyField(
                        blank=True,
                        help_text="For each bill.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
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
                "verbose_name": "historical tax rate",
                "verbose_name_plural": "historical tax rates",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="JournalCode",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "purpose",
                    models.CharField(
                        choices=[
                            ("cash", "Cash"),
                            ("receivable", "Accounts receivable"),
                            ("deposits", "Customer deposits"),
                            ("taxes", "Taxes collected"),
                            ("switched", "Switched access revenue"),
                            ("dedicated", "Dedicated transport revenue"),
                            ("toll", "Toll revenue"),
                            ("other", "Other revenue"),
                            ("late_charges", "Late charges"),
                            ("credits", "Credits and disputes"),
                            ("interest", "Interest paid"),
                        ],
                        max_length=16,
                        unique=True,
                    ),
                ),
                ("code", models.CharField(max_length=40, verbose_name="general-ledger code")),
            ],
            options={
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="Deposit",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("received_date", models.DateField(verbose_name="received")),
                ("amount", recordkeeping.fields.MoneyField()),
                ("reference", models.CharField(help_text="The check or transfer number.", max_length=100)),
                (
                    "yearly_percent",
                    recordkeeping.fields.ExactField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="interest, percent a year",
                    ),
                ),
                (
                    "long_percent",
                    recordkeeping.fields.ExactField(
                        blank=True,
                        help_text="Where the tariff has a second rate, for the whole time that such a deposit is held.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="interest if held over a year",
                    ),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="entered")),
                (
                    "created_by",
                    models.CharField(
                        default=recordkeeping.history.current_actor, max_length=200, verbose_name="entered by"
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="deposits", to="accounts.account"
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="DisputeMessage",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "step",
                    models.CharField(
                        choices=[
                            ("filed", "Filed"),
                            ("reply", "Reply"),
                            ("resolved", "Resolved"),
                            ("reopened", "Reopened"),
                        ],
                        max_length=12,
                    ),
                ),
                ("text", models.TextField()),
                ("from_carrier", models.BooleanField(default=False)),
                ("author", models.CharField(default=recordkeeping.history.current_actor, max_length=200)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="written")),
                (
                    "dispute",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="messages", to="ledger.dispute"
                    ),
                ),
                (
                    "documents",
                    models.ManyToManyField(blank=True, related_name="dispute_messages", to="accounts.evidence"),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Entry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("invoice", "Invoice"),
                            ("rebill", "Rebill"),
                            ("void", "Void"),
                            ("credit_note", "Credit note"),
                            ("payment", "Payment"),
                            ("return", "Returned payment"),
                            ("refund", "Refund"),
                            ("dispute_credit", "Dispute credit"),
                            ("deposit_credit", "Deposit credit"),
                            ("reversal", "Reversal"),
                        ],
                        max_length=16,
                    ),
                ),
                ("entry_date", models.DateField(db_index=True, verbose_name="date")),
                (
                    "amount",
                    recordkeeping.fields.MoneyField(
                        help_text="What it adds to the balance. Payments and credits are negative."
                    ),
                ),
                ("reference", models.CharField(blank=True, max_length=100)),
                ("reposted", models.PositiveSmallIntegerField(default=0, editable=False)),
                ("reason", models.TextField(blank=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="entered")),
                (
                    "created_by",
                    models.CharField(
                        default=recordkeeping.history.current_actor, max_length=200, verbose_name="entered by"
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="entries", to="accounts.account"
                    ),
                ),
                (
                    "dispute",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="entries",
                        to="ledger.dispute",
                    ),
                ),
                (
                    "undoes",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="undone_by",
                        to="ledger.entry",
                    ),
                ),
                (
                    "upload",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.upload",
                    ),
                ),
            ],
            options={
                "verbose_name": "ledger entry",
                "verbose_name_plural": "ledger entries",
                "ordering": ["entry_date", "id"],
            },
        ),
        migrations.CreateModel(
            name="DepositPayout",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "way",
                    models.CharField(
                        choices=[
                            ("credited", "Credited to the account"),
                            ("refunded", "Refunded"),
                            ("reversed", "Entered by mistake"),
                        ],
                        max_length=12,
                    ),
                ),
                ("paid_date", models.DateField(verbose_name="date")),
                ("principal", recordkeeping.fields.MoneyField()),
                ("interest", recordkeeping.fields.MoneyField()),
                ("reason", models.TextField()),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="entered")),
                (
                    "created_by",
                    models.CharField(
                        default=recordkeeping.history.current_actor, max_length=200, verbose_name="entered by"
                    ),
                ),
                (
                    "deposit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="payouts", to="ledger.deposit"
                    ),
                ),
                (
                    "entry",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="payout",
                        to="ledger.entry",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Payment",
            fields=[],
            options={
                "ordering": ["-entry_date", "-id"],
                "proxy": True,
                "indexes": [],
                "constraints": [],
            },
            bases=("ledger.entry",),
        ),
        migrations.CreateModel(
            name="HistoricalTaxExemption",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "history_actor",
                    models.CharField(
                        default=recordkeeping.history.current_actor, max_length=200, verbose_name="changed by"
                    ),
                ),
                (
                    "tax",
                    models.CharField(
                        blank=True, help_text="The tax's name. Left empty, it is every tax.", max_length=100
                    ),
                ),
                (
                    "certificate",
                    models.CharField(blank=True, help_text="The exemption or resale certificate.", max_length=100),
                ),
                ("from_date", models.DateField(verbose_name="from")),
                ("through_date", models.DateField(blank=True, null=True, verbose_name="through")),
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
                "verbose_name": "historical tax exemption",
                "verbose_name_plural": "historical tax exemptions",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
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
            name="HistoricalDispute",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "history_actor",
                    models.CharField(
                        default=recordkeeping.history.current_actor, max_length=200, verbose_name="changed by"
                    ),
                ),
                ("filed_date", models.DateField(verbose_name="filed")),
                ("amount", recordkeeping.fields.MoneyField()),
                ("reason", models.TextField(max_length=4000)),
                (
                    "accepted_late",
                    models.BooleanField(default=False, help_text="Staff took it after the tariff's time limit."),
                ),
                ("resolved_date", models.DateField(blank=True, null=True, verbose_name="resolved")),
                ("credited", recordkeeping.fields.MoneyField(blank=True, null=True)),
                ("history_user_id", models.BigIntegerField(null=True)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "invoice",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="ledger.invoice",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical dispute",
                "verbose_name_plural": "historical disputes",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.AddField(
            model_name="entry",
            name="invoice",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="entries",
                to="ledger.invoice",
            ),
        ),
        migrations.AddField(
            model_name="dispute",
            name="invoice",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="disputes", to="ledger.invoice"
            ),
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
        migrations.AddField(
            model_name="dispute",
            name="lines",
            field=models.ManyToManyField(blank=True, related_name="disputes", to="ledger.invoiceline"),
        ),
        migrations.CreateModel(
            name="LateChargeMaximum",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "state",
                    models.CharField(
                        blank=True,
                        help_text="Left empty, it holds in every other state.",
                        max_length=2,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z]{2}\\Z", "A state is two capital letters, such as OK."
                            )
                        ],
                    ),
                ),
                ("effective_date", models.DateField()),
                (
                    "yearly_percent",
                    recordkeeping.fields.ExactField(
                        help_text="It applies wherever it is lower than the tariff's rate.",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="percent a year",
                    ),
                ),
                (
                    "authority",
                    models.CharField(blank=True, help_text="The statute or order that sets it.", max_length=200),
                ),
            ],
            options={
                "ordering": ["state", "-effective_date"],
                "constraints": [
                    models.UniqueConstraint(fields=("state", "effective_date"), name="one_maximum_per_date")
                ],
            },
        ),
        migrations.CreateModel(
            name="Notice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[("reminder", "Payment reminder"), ("discontinuance", "Notice of discontinuance")],
                        max_length=16,
                    ),
                ),
                ("sent_date", models.DateField(verbose_name="sent")),
                ("overdue", recordkeeping.fields.MoneyField()),
                ("discontinue_date", models.DateField(blank=True, null=True, verbose_name="service may end")),
                ("details", models.JSONField(default=dict)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "created_by",
                    models.CharField(
                        default=recordkeeping.history.current_actor, max_length=200, verbose_name="sent by"
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="notices", to="accounts.account"
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Subtotal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("jurisdiction", models.CharField(blank=True, max_length=16)),
                ("minutes", models.BigIntegerField()),
                ("amount", recordkeeping.fields.MoneyField()),
                (
                    "invoice",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="subtotals",
                        to="ledger.invoice",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="TaxExemption",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "tax",
                    models.CharField(
                        blank=True, help_text="The tax's name. Left empty, it is every tax.", max_length=100
                    ),
                ),
                (
                    "certificate",
                    models.CharField(blank=True, help_text="The exemption or resale certificate.", max_length=100),
                ),
                ("from_date", models.DateField(verbose_name="from")),
                ("through_date", models.DateField(blank=True, null=True, verbose_name="through")),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="tax_exemptions",
                        to="accounts.account",
                    ),
                ),
            ],
            options={
                "ordering": ["account_id", "tax", "from_date"],
            },
        ),
        migrations.CreateModel(
            name="TaxRate",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "name",
                    models.CharField(
                        help_text="As the invoice prints it. A later rate of this name takes over.", max_length=100
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        blank=True,
                        help_text="Left empty, it holds in every state.",
                        max_length=2,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z]{2}\\Z", "A state is two capital letters, such as OK."
                            )
                        ],
                    ),
                ),
                (
                    "applies_to",
                    models.CharField(
                        choices=[
                            ("all", "All"),
                            ("intrastate", "Intrastate"),
                            ("interstate", "Interstate"),
                            ("retail", "Retail"),
                            ("retail_intrastate", "Retail intrastate"),
                        ],
                        help_text="Retail means toll, WATS and prepaid plans. The Oklahoma USF is on retail intrastate charges.",
                        max_length=20,
                    ),
                ),
                ("effective_date", models.DateField(help_text="The first bill date that it applies to.")),
                (
                    "percent",
                    recordkeeping.fields.ExactField(
                        blank=True,
                        help_text="Enter 0 to end a tax.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                    ),
                ),
                (
                    "flat_amount",
                    recordkeeping.fields.MoneyField(
                        blank=True,
                        help_text="For each bill.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                    ),
                ),
            ],
            options={
                "ordering": ["name", "state", "-effective_date"],
                "constraints": [
                    models.UniqueConstraint(
                        django.db.models.functions.text.Lower("name"),
                        models.F("state"),
                        models.F("effective_date"),
                        name="one_tax_rate_per_date",
                        violation_error_message="That tax already has a rate from that date.",
                    )
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="deposit",
            constraint=models.CheckConstraint(condition=models.Q(("amount__gt", 0)), name="a_deposit_is_of_something"),
        ),
        migrations.AddConstraint(
            model_name="depositpayout",
            constraint=models.UniqueConstraint(
                condition=models.Q(("principal__gt", 0)), fields=("deposit",), name="a_deposit_is_returned_once"
            ),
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
        migrations.AddConstraint(
            model_name="entry",
            constraint=models.UniqueConstraint(
                condition=models.Q(("kind__in", ["invoice", "rebill", "void", "credit_note"])),
                fields=("invoice",),
                name="one_entry_per_document",
            ),
        ),
        migrations.AddConstraint(
            model_name="entry",
            constraint=models.UniqueConstraint(
                models.F("account"),
                django.db.models.functions.text.Lower("reference"),
                models.F("entry_date"),
                models.F("amount"),
                models.F("reposted"),
                django.db.models.functions.comparison.Coalesce("invoice", 0, output_field=models.IntegerField()),
                condition=models.Q(("kind", "payment")),
                name="a_payment_is_posted_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="entry",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("kind__in", ["payment", "dispute_credit", "deposit_credit"]), _negated=True),
                    ("amount__lt", 0),
                    _connector="OR",
                ),
                name="payments_and_credits_lower_the_balance",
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
        migrations.AddConstraint(
            model_name="dispute",
            constraint=models.CheckConstraint(
                condition=models.Q(("amount__gt", 0)), name="a_dispute_is_over_something"
            ),
        ),
        migrations.AddConstraint(
            model_name="dispute",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("credited", None), ("resolved_date", None)),
                    models.Q(
                        ("credited__gte", 0),
                        ("credited__isnull", False),
                        ("credited__lte", models.F("amount")),
                        ("resolved_date__gte", models.F("filed_date")),
                        ("resolved_date__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="a_resolution_fits_its_dispute",
            ),
        ),
        migrations.AddConstraint(
            model_name="notice",
            constraint=models.UniqueConstraint(fields=("account", "kind", "sent_date"), name="one_such_letter_a_day"),
        ),
        migrations.AddConstraint(
            model_name="subtotal",
            constraint=models.UniqueConstraint(
                fields=("invoice", "jurisdiction"), name="one_subtotal_per_jurisdiction"
            ),
        ),
        migrations.AddConstraint(
            model_name="taxexemption",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("through_date", None), ("through_date__gte", models.F("from_date")), _connector="OR"
                ),
                name="exemption_ends_after_it_starts",
                violation_error_message="An exemption cannot end before it starts.",
            ),
        ),
    ]
