import accounts.validators
import datetime
import django.contrib.auth.models
import django.contrib.auth.validators
import django.core.validators
import django.db.models.deletion
import django.db.models.functions.text
import django.utils.timezone
import recordkeeping.fields
import recordkeeping.history
import simple_history.models
from decimal import Decimal
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
        ("tariffs", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="EndOffice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "clli",
                    models.CharField(
                        max_length=11,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z0-9]{3}[A-Z0-9 ][A-Z0-9]{4}([A-Z0-9]{3})?\\Z",
                                "A CLLI is 8 or 11 capital letters and digits, such as OKCYOKCEDS0.",
                            )
                        ],
                        verbose_name="CLLI",
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=100)),
                ("v", models.PositiveIntegerField(blank=True, null=True, verbose_name="V coordinate")),
                ("h", models.PositiveIntegerField(blank=True, null=True, verbose_name="H coordinate")),
            ],
            options={
                "ordering": ["clli"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalCarrier",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "history_actor",
                    models.CharField(
                        default=recordkeeping.history.current_actor, max_length=200, verbose_name="changed by"
                    ),
                ),
                ("name", models.CharField(max_length=200)),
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
                "verbose_name": "historical carrier",
                "verbose_name_plural": "historical carriers",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalCompany",
            fields=[
                (
                    "history_actor",
                    models.CharField(
                        default=recordkeeping.history.current_actor, max_length=200, verbose_name="changed by"
                    ),
                ),
                ("id", models.PositiveSmallIntegerField(db_index=True, default=1, editable=False)),
                ("name", models.CharField(max_length=200)),
                (
                    "ocn",
                    models.CharField(
                        blank=True, help_text="The operating company number.", max_length=4, verbose_name="OCN"
                    ),
                ),
                ("address", models.TextField(blank=True, max_length=500)),
                (
                    "remit_to",
                    models.TextField(blank=True, help_text="Where payments go, if not to the address.", max_length=500),
                ),
                (
                    "payment_instructions",
                    models.TextField(blank=True, help_text="Bank details, for example.", max_length=500),
                ),
                ("email", models.EmailField(blank=True, help_text="For questions and disputes.", max_length=254)),
                ("phone", models.CharField(blank=True, max_length=40)),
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
                "verbose_name": "historical company",
                "verbose_name_plural": "historical company",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalEndOffice",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "history_actor",
                    models.CharField(
                        default=recordkeeping.history.current_actor, max_length=200, verbose_name="changed by"
                    ),
                ),
                (
                    "clli",
                    models.CharField(
                        db_index=True,
                        max_length=11,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z0-9]{3}[A-Z0-9 ][A-Z0-9]{4}([A-Z0-9]{3})?\\Z",
                                "A CLLI is 8 or 11 capital letters and digits, such as OKCYOKCEDS0.",
                            )
                        ],
                        verbose_name="CLLI",
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=100)),
                ("v", models.PositiveIntegerField(blank=True, null=True, verbose_name="V coordinate")),
                ("h", models.PositiveIntegerField(blank=True, null=True, verbose_name="H coordinate")),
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
                "verbose_name": "historical end office",
                "verbose_name_plural": "historical end offices",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="User",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                (
                    "is_superuser",
                    models.BooleanField(
                        default=False,
                        help_text="Designates that this user has all permissions without explicitly assigning them.",
                        verbose_name="superuser status",
                    ),
                ),
                (
                    "username",
                    models.CharField(
                        error_messages={"unique": "A user with that username already exists."},
                        help_text="Required. 150 characters or fewer. Letters, digits and @/./+/-/_ only.",
                        max_length=150,
                        unique=True,
                        validators=[django.contrib.auth.validators.UnicodeUsernameValidator()],
                        verbose_name="username",
                    ),
                ),
                ("first_name", models.CharField(blank=True, max_length=150, verbose_name="first name")),
                ("last_name", models.CharField(blank=True, max_length=150, verbose_name="last name")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="email address")),
                (
                    "is_staff",
                    models.BooleanField(
                        default=False,
                        help_text="Designates whether the user can log into this admin site.",
                        verbose_name="staff status",
                    ),
                ),
                (
                    "is_active",
                    models.BooleanField(
                        default=True,
                        help_text="Designates whether this user should be treated as active. Unselect this instead of deleting accounts.",
                        verbose_name="active",
                    ),
                ),
                ("date_joined", models.DateTimeField(default=django.utils.timezone.now, verbose_name="date joined")),
                (
                    "role",
                    models.CharField(
                        blank=True,
                        choices=[("admin", "Admin"), ("billing", "Billing"), ("viewer", "Viewer")],
                        help_text="For staff.",
                        max_length=12,
                    ),
                ),
                (
                    "groups",
                    models.ManyToManyField(
                        blank=True,
                        help_text="The groups this user belongs to. A user will get all permissions granted to each of their groups.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.group",
                        verbose_name="groups",
                    ),
                ),
                (
                    "user_permissions",
                    models.ManyToManyField(
                        blank=True,
                        help_text="Specific permissions for this user.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.permission",
                        verbose_name="user permissions",
                    ),
                ),
            ],
            options={
                "ordering": ["username"],
            },
            managers=[
                ("objects", django.contrib.auth.models.UserManager()),
            ],
        ),
        migrations.CreateModel(
            name="ApiToken",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "name",
                    models.CharField(help_text="What uses it, so that you know which one to revoke.", max_length=100),
                ),
                ("prefix", models.CharField(editable=False, max_length=8, verbose_name="starts with")),
                ("digest", models.CharField(editable=False, max_length=64, unique=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("revoked_at", models.DateTimeField(editable=False, null=True)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="tokens", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "verbose_name": "API token",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Carrier",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=200)),
            ],
            options={
                "ordering": ["name"],
                "constraints": [
                    models.UniqueConstraint(
                        django.db.models.functions.text.Lower("name"),
                        name="one_carrier_per_name",
                        violation_error_message="That carrier is already on file.",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Account",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "ban",
                    models.CharField(
                        help_text="The billing account number.", max_length=40, unique=True, verbose_name="BAN"
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        blank=True,
                        help_text="Left empty, it is the tariff's.",
                        max_length=2,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z]{2}\\Z", "A state is two capital letters, such as OK."
                            )
                        ],
                    ),
                ),
                (
                    "bill_day",
                    models.PositiveSmallIntegerField(
                        help_text="The day of the month. A shorter month is billed on its last day.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(31),
                        ],
                    ),
                ),
                ("start_date", models.DateField(help_text="Nothing before this day is billed here.")),
                ("stop_date", models.DateField(blank=True, help_text="The first day without service.", null=True)),
                (
                    "email",
                    models.CharField(
                        blank=True,
                        help_text="Separate addresses with commas.",
                        max_length=500,
                        validators=[accounts.validators.validate_addresses],
                    ),
                ),
                ("address", models.TextField(blank=True, max_length=500)),
                (
                    "prefer_measured_piu",
                    models.BooleanField(
                        default=False,
                        help_text="Use the carrier's report only when nothing was measured.",
                        verbose_name="prefer the measured PIU",
                    ),
                ),
                (
                    "usage_wait_days",
                    models.PositiveSmallIntegerField(
                        default=0,
                        help_text="While no usage is on file for its period, a bill waits up to so many days.",
                        validators=[django.core.validators.MaxValueValidator(27)],
                        verbose_name="days to wait for usage",
                    ),
                ),
                (
                    "needs_approval",
                    models.BooleanField(default=False, help_text="Each bill waits until staff approve its figure."),
                ),
                (
                    "ilec_tariff",
                    models.ForeignKey(
                        blank=True,
                        help_text="The floor under a contract's discount.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.tariff",
                        verbose_name="ILEC tariff",
                    ),
                ),
                (
                    "interstate_tariff",
                    models.ForeignKey(
                        blank=True,
                        help_text="Prices interstate and VoIP minutes.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.tariff",
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="accounts", to="tariffs.tariff"
                    ),
                ),
                (
                    "carrier",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="accounts", to="accounts.carrier"
                    ),
                ),
            ],
            options={
                "ordering": ["ban"],
            },
        ),
        migrations.AddField(
            model_name="user",
            name="carrier",
            field=models.ForeignKey(
                blank=True,
                help_text="For portal users.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="users",
                to="accounts.carrier",
            ),
        ),
        migrations.CreateModel(
            name="Cic",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "code",
                    models.CharField(
                        db_index=True,
                        max_length=4,
                        validators=[django.core.validators.RegexValidator("^\\d{4}\\Z", "A CIC is four digits.")],
                        verbose_name="CIC",
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="cics", to="accounts.account"
                    ),
                ),
            ],
            options={
                "verbose_name": "CIC",
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="Circuit",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "service",
                    models.CharField(
                        blank=True, help_text="Such as DS1, DS3, Ethernet or direct-trunk.", max_length=60
                    ),
                ),
                (
                    "term_months",
                    models.PositiveSmallIntegerField(
                        blank=True, null=True, validators=[django.core.validators.MaxValueValidator(360)]
                    ),
                ),
                (
                    "miles",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="Between the wire centers. Left empty, they come from the V and H of the two ends.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(20000)],
                    ),
                ),
                (
                    "channels",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Only where mileage is also charged by the channel.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(672)],
                        verbose_name="64 Kbps channels",
                    ),
                ),
                (
                    "interstate_percent",
                    recordkeeping.fields.ExactField(
                        blank=True,
                        help_text="The carrier's estimate of its interstate traffic.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("100")),
                        ],
                    ),
                ),
                (
                    "monthly",
                    recordkeeping.fields.MoneyField(
                        blank=True,
                        help_text="Empty means the tariff's.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="agreed monthly charge",
                    ),
                ),
                (
                    "install",
                    recordkeeping.fields.MoneyField(
                        blank=True,
                        help_text="Empty means the tariff's.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="agreed installation",
                    ),
                ),
                ("code", models.CharField(max_length=100, verbose_name="circuit ID")),
                (
                    "start_date",
                    models.DateField(
                        help_text="The day it was installed, on which its term begins.",
                        validators=[
                            django.core.validators.MinValueValidator(datetime.date(1900, 1, 1)),
                            django.core.validators.MaxValueValidator(datetime.date(2199, 12, 31)),
                        ],
                    ),
                ),
                (
                    "stop_date",
                    models.DateField(
                        blank=True,
                        help_text="The first day without service.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(datetime.date(1900, 1, 1)),
                            django.core.validators.MaxValueValidator(datetime.date(2199, 12, 31)),
                        ],
                    ),
                ),
                (
                    "notice_date",
                    models.DateField(
                        blank=True,
                        help_text="When the carrier's notice to disconnect arrived. The stop is never earlier.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(datetime.date(1900, 1, 1)),
                            django.core.validators.MaxValueValidator(datetime.date(2199, 12, 31)),
                        ],
                    ),
                ),
                (
                    "termination",
                    recordkeeping.fields.MoneyField(
                        blank=True,
                        help_text="Charged at the stop. Empty means the tariff's, and 0 waives it.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="agreed termination charge",
                    ),
                ),
                (
                    "outstanding_waived",
                    models.BooleanField(
                        default=False, help_text="Nothing is charged for what is left of its minimum period and term."
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="circuits", to="accounts.account"
                    ),
                ),
                (
                    "follows",
                    models.OneToOneField(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="followed_by",
                        to="accounts.circuit",
                    ),
                ),
                (
                    "a_end",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.endoffice",
                        verbose_name="A end",
                    ),
                ),
                (
                    "z_end",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.endoffice",
                        verbose_name="Z end",
                    ),
                ),
            ],
            options={
                "ordering": ["account_id", "code", "start_date"],
            },
        ),
        migrations.CreateModel(
            name="CircuitChange",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("received_date", models.DateField(help_text="It applies from the first bill dated after this day.")),
                (
                    "interstate_percent",
                    recordkeeping.fields.ExactField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("100")),
                        ],
                    ),
                ),
                (
                    "monthly",
                    recordkeeping.fields.MoneyField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="agreed monthly charge",
                    ),
                ),
                (
                    "circuit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="changes", to="accounts.circuit"
                    ),
                ),
            ],
            options={
                "ordering": ["received_date", "id"],
            },
        ),
        migrations.CreateModel(
            name="Company",
            fields=[
                ("id", models.PositiveSmallIntegerField(default=1, editable=False, primary_key=True, serialize=False)),
                ("name", models.CharField(max_length=200)),
                (
                    "ocn",
                    models.CharField(
                        blank=True, help_text="The operating company number.", max_length=4, verbose_name="OCN"
                    ),
                ),
                ("address", models.TextField(blank=True, max_length=500)),
                (
                    "remit_to",
                    models.TextField(blank=True, help_text="Where payments go, if not to the address.", max_length=500),
                ),
                (
                    "payment_instructions",
                    models.TextField(blank=True, help_text="Bank details, for example.", max_length=500),
                ),
                ("email", models.EmailField(blank=True, help_text="For questions and disputes.", max_length=254)),
                ("phone", models.CharField(blank=True, max_length=40)),
            ],
            options={
                "verbose_name_plural": "company",
                "constraints": [models.CheckConstraint(condition=models.Q(("id", 1)), name="one_company")],
            },
        ),
        migrations.CreateModel(
            name="Contract",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("start_date", models.DateField()),
                (
                    "end_date",
                    models.DateField(
                        blank=True, help_text="The last day. Left empty, it is the tariff's shortest term."
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="contracts", to="accounts.account"
                    ),
                ),
            ],
            options={
                "ordering": ["start_date"],
            },
        ),
        migrations.CreateModel(
            name="ContractRates",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("start_date", models.DateField()),
                ("end_date", models.DateField(blank=True, help_text="The last day, if there is one.", null=True)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="contract_rates",
                        to="accounts.account",
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        help_text="Load the agreed rates first, as a rates file or a tariff file with a code of their own.",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.tariff",
                        verbose_name="rates",
                    ),
                ),
            ],
            options={
                "verbose_name": "contract rates",
                "verbose_name_plural": "contract rates",
                "ordering": ["account_id", "start_date"],
            },
        ),
        migrations.CreateModel(
            name="Evidence",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=255)),
                ("file", models.FileField(max_length=400, upload_to="evidence/%Y/%m")),
                ("size", models.BigIntegerField()),
                ("sent_by", models.CharField(default=recordkeeping.history.current_actor, max_length=200)),
                ("received_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "carrier",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="evidence", to="accounts.carrier"
                    ),
                ),
            ],
            options={
                "verbose_name": "supporting document",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Factor",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("PIU", "PIU"),
                            ("PSU", "PSU"),
                            ("PVU-C", "PVU-C"),
                            ("PVU", "PVU"),
                            ("PVU-P", "PVU-P"),
                            ("PVU-DEFAULT", "PVU-DEFAULT"),
                        ],
                        max_length=12,
                        verbose_name="factor",
                    ),
                ),
                (
                    "percent",
                    recordkeeping.fields.ExactField(
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("100")),
                        ]
                    ),
                ),
                ("received_date", models.DateField(help_text="It applies from the first bill dated after this day.")),
                (
                    "applies_to",
                    models.CharField(
                        choices=[
                            ("all", "All"),
                            ("originating", "Originating"),
                            ("terminating", "Terminating"),
                            ("8yy", "8YY"),
                        ],
                        default="all",
                        max_length=12,
                    ),
                ),
                ("trunk_group", models.CharField(blank=True, max_length=40)),
                (
                    "state",
                    models.CharField(
                        blank=True,
                        help_text="For a company factor. Empty means national.",
                        max_length=2,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z]{2}\\Z", "A state is two capital letters, such as OK."
                            )
                        ],
                    ),
                ),
                (
                    "adjusts_from_date",
                    models.DateField(
                        blank=True,
                        help_text="For an agreed PVU that also corrects earlier bills.",
                        null=True,
                        verbose_name="adjust bills from",
                    ),
                ),
                ("basis", models.TextField(blank=True, help_text="How the figure was worked out.", max_length=4000)),
                (
                    "late",
                    models.BooleanField(
                        default=False, editable=False, help_text="It came after its quarter's deadline."
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        blank=True,
                        help_text="Empty for the company's own PVU-P and PVU-DEFAULT.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="factors",
                        to="accounts.account",
                    ),
                ),
                (
                    "document",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.evidence",
                    ),
                ),
            ],
            options={
                "ordering": ["-received_date", "-id"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalAccount",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "history_actor",
                    models.CharField(
                        default=recordkeeping.history.current_actor, max_length=200, verbose_name="changed by"
                    ),
                ),
                (
                    "ban",
                    models.CharField(
                        db_index=True, help_text="The billing account number.", max_length=40, verbose_name="BAN"
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        blank=True,
                        help_text="Left empty, it is the tariff's.",
                        max_length=2,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z]{2}\\Z", "A state is two capital letters, such as OK."
                            )
                        ],
                    ),
                ),
                (
                    "bill_day",
                    models.PositiveSmallIntegerField(
                        help_text="The day of the month. A shorter month is billed on its last day.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(31),
                        ],
                    ),
                ),
                ("start_date", models.DateField(help_text="Nothing before this day is billed here.")),
                ("stop_date", models.DateField(blank=True, help_text="The first day without service.", null=True)),
                (
                    "email",
                    models.CharField(
                        blank=True,
                        help_text="Separate addresses with commas.",
                        max_length=500,
                        validators=[accounts.validators.validate_addresses],
                    ),
                ),
                ("address", models.TextField(blank=True, max_length=500)),
                (
                    "prefer_measured_piu",
                    models.BooleanField(
                        default=False,
                        help_text="Use the carrier's report only when nothing was measured.",
                        verbose_name="prefer the measured PIU",
                    ),
                ),
                (
                    "usage_wait_days",
                    models.PositiveSmallIntegerField(
                        default=0,
                        help_text="While no usage is on file for its period, a bill waits up to so many days.",
                        validators=[django.core.validators.MaxValueValidator(27)],
                        verbose_name="days to wait for usage",
                    ),
                ),
                (
                    "needs_approval",
                    models.BooleanField(default=False, help_text="Each bill waits until staff approve its figure."),
                ),
                ("history_user_id", models.BigIntegerField(null=True)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "carrier",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.carrier",
                    ),
                ),
                (
                    "ilec_tariff",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        help_text="The floor under a contract's discount.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariff",
                        verbose_name="ILEC tariff",
                    ),
                ),
                (
                    "interstate_tariff",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        help_text="Prices interstate and VoIP minutes.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariff",
                    ),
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
                "verbose_name": "historical account",
                "verbose_name_plural": "historical accounts",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalApiToken",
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
                    models.CharField(help_text="What uses it, so that you know which one to revoke.", max_length=100),
                ),
                ("prefix", models.CharField(editable=False, max_length=8, verbose_name="starts with")),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("revoked_at", models.DateTimeField(editable=False, null=True)),
                ("history_user_id", models.BigIntegerField(null=True)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "user",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical API token",
                "verbose_name_plural": "historical API tokens",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalCic",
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
                        max_length=4,
                        validators=[django.core.validators.RegexValidator("^\\d{4}\\Z", "A CIC is four digits.")],
                        verbose_name="CIC",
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
                "verbose_name": "historical CIC",
                "verbose_name_plural": "historical CICs",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalCircuitChange",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "history_actor",
                    models.CharField(
                        default=recordkeeping.history.current_actor, max_length=200, verbose_name="changed by"
                    ),
                ),
                ("received_date", models.DateField(help_text="It applies from the first bill dated after this day.")),
                (
                    "interstate_percent",
                    recordkeeping.fields.ExactField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("100")),
                        ],
                    ),
                ),
                (
                    "monthly",
                    recordkeeping.fields.MoneyField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="agreed monthly charge",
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
                (
                    "circuit",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.circuit",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical circuit change",
                "verbose_name_plural": "historical circuit changes",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalContract",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "history_actor",
                    models.CharField(
                        default=recordkeeping.history.current_actor, max_length=200, verbose_name="changed by"
                    ),
                ),
                ("start_date", models.DateField()),
                (
                    "end_date",
                    models.DateField(
                        blank=True, help_text="The last day. Left empty, it is the tariff's shortest term."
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
                "verbose_name": "historical contract",
                "verbose_name_plural": "historical contracts",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalContractRates",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "history_actor",
                    models.CharField(
                        default=recordkeeping.history.current_actor, max_length=200, verbose_name="changed by"
                    ),
                ),
                ("start_date", models.DateField()),
                ("end_date", models.DateField(blank=True, help_text="The last day, if there is one.", null=True)),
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
                (
                    "tariff",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        help_text="Load the agreed rates first, as a rates file or a tariff file with a code of their own.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariff",
                        verbose_name="rates",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical contract rates",
                "verbose_name_plural": "historical contract rates",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalOrder",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "history_actor",
                    models.CharField(
                        default=recordkeeping.history.current_actor, max_length=200, verbose_name="changed by"
                    ),
                ),
                (
                    "service",
                    models.CharField(
                        blank=True, help_text="Such as DS1, DS3, Ethernet or direct-trunk.", max_length=60
                    ),
                ),
                (
                    "term_months",
                    models.PositiveSmallIntegerField(
                        blank=True, null=True, validators=[django.core.validators.MaxValueValidator(360)]
                    ),
                ),
                (
                    "miles",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="Between the wire centers. Left empty, they come from the V and H of the two ends.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(20000)],
                    ),
                ),
                (
                    "channels",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Only where mileage is also charged by the channel.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(672)],
                        verbose_name="64 Kbps channels",
                    ),
                ),
                (
                    "interstate_percent",
                    recordkeeping.fields.ExactField(
                        blank=True,
                        help_text="The carrier's estimate of its interstate traffic.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("100")),
                        ],
                    ),
                ),
                (
                    "monthly",
                    recordkeeping.fields.MoneyField(
                        blank=True,
                        help_text="Empty means the tariff's.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="agreed monthly charge",
                    ),
                ),
                (
                    "install",
                    recordkeeping.fields.MoneyField(
                        blank=True,
                        help_text="Empty means the tariff's.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="agreed installation",
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("install", "New circuit"),
                            ("move", "Move within the building"),
                            ("relocate", "Move to another building"),
                            ("upgrade", "Upgrade in capacity"),
                            ("new_term", "New term"),
                            ("feature", "Feature change"),
                            ("rearrange", "Physical rearrangement"),
                            ("records", "Change of records or interstate share"),
                            ("disconnect", "Disconnection"),
                            ("restore", "Restoration"),
                        ],
                        default="install",
                        max_length=12,
                    ),
                ),
                (
                    "reference",
                    models.CharField(
                        blank=True, help_text="The carrier's purchase order number.", max_length=40, verbose_name="PON"
                    ),
                ),
                (
                    "notes",
                    models.TextField(blank=True, help_text="Addresses, contacts and what is wanted.", max_length=2000),
                ),
                (
                    "requested_date",
                    models.DateField(
                        help_text="The day the order or notice arrived.",
                        validators=[
                            django.core.validators.MinValueValidator(datetime.date(1900, 1, 1)),
                            django.core.validators.MaxValueValidator(datetime.date(2199, 12, 31)),
                        ],
                    ),
                ),
                (
                    "requested_by",
                    models.CharField(default=recordkeeping.history.current_actor, editable=False, max_length=200),
                ),
                ("wanted_date", models.DateField(help_text="For a disconnection, the first day without service.")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("requested", "Requested"),
                            ("confirmed", "Confirmed"),
                            ("completed", "Completed"),
                            ("rejected", "Rejected"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="requested",
                        editable=False,
                        max_length=12,
                    ),
                ),
                ("confirmed_date", models.DateField(editable=False, null=True)),
                ("due_date", models.DateField(editable=False, null=True)),
                ("closed_date", models.DateField(editable=False, null=True)),
                ("reason", models.CharField(blank=True, editable=False, max_length=500)),
                ("history_user_id", models.BigIntegerField(null=True)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "a_end",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.endoffice",
                        verbose_name="A end",
                    ),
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
                (
                    "circuit",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        help_text="Empty for a new circuit.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.circuit",
                    ),
                ),
                (
                    "new_circuit",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.circuit",
                    ),
                ),
                (
                    "z_end",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.endoffice",
                        verbose_name="Z end",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical order",
                "verbose_name_plural": "historical orders",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalRebuttal",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "history_actor",
                    models.CharField(
                        default=recordkeeping.history.current_actor, max_length=200, verbose_name="changed by"
                    ),
                ),
                ("filed_date", models.DateField()),
                (
                    "percent",
                    recordkeeping.fields.ExactField(
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("100")),
                        ],
                        verbose_name="proposed PVU",
                    ),
                ),
                ("reason", models.TextField(max_length=4000)),
                (
                    "adjust_from_date",
                    models.DateField(
                        blank=True,
                        help_text="Earlier bills change only if staff agree.",
                        null=True,
                        verbose_name="asks to adjust bills from",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[("open", "Under review"), ("accepted", "Accepted"), ("rejected", "Rejected")],
                        default="open",
                        editable=False,
                        max_length=12,
                    ),
                ),
                ("decided_date", models.DateField(editable=False, null=True)),
                ("decision", models.TextField(blank=True, editable=False, max_length=4000)),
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
                (
                    "agreed",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.factor",
                        verbose_name="agreed PVU",
                    ),
                ),
                (
                    "document",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.evidence",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical rebuttal",
                "verbose_name_plural": "historical rebuttals",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalRoute",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "history_actor",
                    models.CharField(
                        default=recordkeeping.history.current_actor, max_length=200, verbose_name="changed by"
                    ),
                ),
                (
                    "routing",
                    models.CharField(
                        blank=True,
                        choices=[("direct", "Direct"), ("tandem", "Tandem")],
                        help_text="Empty means both.",
                        max_length=12,
                    ),
                ),
                (
                    "miles",
                    models.PositiveIntegerField(blank=True, help_text="Left empty, they come from V and H.", null=True),
                ),
                (
                    "billing_percent",
                    recordkeeping.fields.ExactField(
                        default=Decimal("100"),
                        help_text="The company's share of a meet-point route.",
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("100")),
                        ],
                    ),
                ),
                (
                    "effective_date",
                    models.DateField(blank=True, help_text="For periods that end on or after this day.", null=True),
                ),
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
                        help_text="Empty means all.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.account",
                    ),
                ),
                (
                    "end_office",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.endoffice",
                    ),
                ),
                (
                    "far_end",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        help_text="The tandem or serving wire center.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.endoffice",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical route",
                "verbose_name_plural": "historical routes",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalTrunkGroup",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "history_actor",
                    models.CharField(
                        default=recordkeeping.history.current_actor, max_length=200, verbose_name="changed by"
                    ),
                ),
                ("name", models.CharField(help_text="Its number or name, as the switch writes it.", max_length=40)),
                (
                    "end_office",
                    models.CharField(
                        help_text="The end office's CLLI.",
                        max_length=11,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z0-9]{3}[A-Z0-9 ][A-Z0-9]{4}([A-Z0-9]{3})?\\Z",
                                "A CLLI is 8 or 11 capital letters and digits, such as OKCYOKCEDS0.",
                            )
                        ],
                    ),
                ),
                (
                    "cic",
                    models.CharField(
                        blank=True,
                        help_text="Leave both empty for a shared group.",
                        max_length=4,
                        validators=[django.core.validators.RegexValidator("^\\d{4}\\Z", "A CIC is four digits.")],
                        verbose_name="CIC",
                    ),
                ),
                (
                    "direction",
                    models.CharField(
                        blank=True,
                        choices=[("originating", "Originating"), ("terminating", "Terminating")],
                        help_text="Empty for a two-way group.",
                        max_length=12,
                    ),
                ),
                (
                    "routing",
                    models.CharField(blank=True, choices=[("direct", "Direct"), ("tandem", "Tandem")], max_length=12),
                ),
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
                "verbose_name": "historical trunk group",
                "verbose_name_plural": "historical trunk groups",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalUser",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "is_superuser",
                    models.BooleanField(
                        default=False,
                        help_text="Designates that this user has all permissions without explicitly assigning them.",
                        verbose_name="superuser status",
                    ),
                ),
                (
                    "username",
                    models.CharField(
                        db_index=True,
                        error_messages={"unique": "A user with that username already exists."},
                        help_text="Required. 150 characters or fewer. Letters, digits and @/./+/-/_ only.",
                        max_length=150,
                        validators=[django.contrib.auth.validators.UnicodeUsernameValidator()],
                        verbose_name="username",
                    ),
                ),
                ("first_name", models.CharField(blank=True, max_length=150, verbose_name="first name")),
                ("last_name", models.CharField(blank=True, max_length=150, verbose_name="last name")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="email address")),
                (
                    "is_staff",
                    models.BooleanField(
                        default=False,
                        help_text="Designates whether the user can log into this admin site.",
                        verbose_name="staff status",
                    ),
                ),
                (
                    "is_active",
                    models.BooleanField(
                        default=True,
                        help_text="Designates whether this user should be treated as active. Unselect this instead of deleting accounts.",
                        verbose_name="active",
                    ),
                ),
                ("date_joined", models.DateTimeField(default=django.utils.timezone.now, verbose_name="date joined")),
                (
                    "history_actor",
                    models.CharField(
                        default=recordkeeping.history.current_actor, max_length=200, verbose_name="changed by"
                    ),
                ),
                (
                    "role",
                    models.CharField(
                        blank=True,
                        choices=[("admin", "Admin"), ("billing", "Billing"), ("viewer", "Viewer")],
                        help_text="For staff.",
                        max_length=12,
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
                (
                    "carrier",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        help_text="For portal users.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.carrier",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical user",
                "verbose_name_plural": "historical users",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalVerification",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "history_actor",
                    models.CharField(
                        default=recordkeeping.history.current_actor, max_length=200, verbose_name="changed by"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[("PIU", "PIU"), ("PVU-C", "PVU-C"), ("PVU-P", "PVU-P")],
                        help_text="The company asks about a PIU or a PVU-C, and the carrier about the PVU-P.",
                        max_length=12,
                        verbose_name="factor",
                    ),
                ),
                ("requested_date", models.DateField()),
                ("due_date", models.DateField(editable=False, null=True)),
                ("reason", models.TextField(blank=True, max_length=4000, verbose_name="what is asked for")),
                (
                    "after_deviation",
                    models.BooleanField(
                        default=False,
                        help_text="An audit found the reported PIU far off, which lifts the yearly limit on asking for its data.",
                        verbose_name="after a deviation",
                    ),
                ),
                ("answered_date", models.DateField(blank=True, null=True)),
                ("satisfied_date", models.DateField(blank=True, null=True)),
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
                "verbose_name": "historical verification request",
                "verbose_name_plural": "historical verification requests",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Order",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "service",
                    models.CharField(
                        blank=True, help_text="Such as DS1, DS3, Ethernet or direct-trunk.", max_length=60
                    ),
                ),
                (
                    "term_months",
                    models.PositiveSmallIntegerField(
                        blank=True, null=True, validators=[django.core.validators.MaxValueValidator(360)]
                    ),
                ),
                (
                    "miles",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="Between the wire centers. Left empty, they come from the V and H of the two ends.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(20000)],
                    ),
                ),
                (
                    "channels",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Only where mileage is also charged by the channel.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(672)],
                        verbose_name="64 Kbps channels",
                    ),
                ),
                (
                    "interstate_percent",
                    recordkeeping.fields.ExactField(
                        blank=True,
                        help_text="The carrier's estimate of its interstate traffic.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("100")),
                        ],
                    ),
                ),
                (
                    "monthly",
                    recordkeeping.fields.MoneyField(
                        blank=True,
                        help_text="Empty means the tariff's.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="agreed monthly charge",
                    ),
                ),
                (
                    "install",
                    recordkeeping.fields.MoneyField(
                        blank=True,
                        help_text="Empty means the tariff's.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="agreed installation",
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("install", "New circuit"),
                            ("move", "Move within the building"),
                            ("relocate", "Move to another building"),
                            ("upgrade", "Upgrade in capacity"),
                            ("new_term", "New term"),
                            ("feature", "Feature change"),
                            ("rearrange", "Physical rearrangement"),
                            ("records", "Change of records or interstate share"),
                            ("disconnect", "Disconnection"),
                            ("restore", "Restoration"),
                        ],
                        default="install",
                        max_length=12,
                    ),
                ),
                (
                    "reference",
                    models.CharField(
                        blank=True, help_text="The carrier's purchase order number.", max_length=40, verbose_name="PON"
                    ),
                ),
                (
                    "notes",
                    models.TextField(blank=True, help_text="Addresses, contacts and what is wanted.", max_length=2000),
                ),
                (
                    "requested_date",
                    models.DateField(
                        help_text="The day the order or notice arrived.",
                        validators=[
                            django.core.validators.MinValueValidator(datetime.date(1900, 1, 1)),
                            django.core.validators.MaxValueValidator(datetime.date(2199, 12, 31)),
                        ],
                    ),
                ),
                (
                    "requested_by",
                    models.CharField(default=recordkeeping.history.current_actor, editable=False, max_length=200),
                ),
                ("wanted_date", models.DateField(help_text="For a disconnection, the first day without service.")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("requested", "Requested"),
                            ("confirmed", "Confirmed"),
                            ("completed", "Completed"),
                            ("rejected", "Rejected"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="requested",
                        editable=False,
                        max_length=12,
                    ),
                ),
                ("confirmed_date", models.DateField(editable=False, null=True)),
                ("due_date", models.DateField(editable=False, null=True)),
                ("closed_date", models.DateField(editable=False, null=True)),
                ("reason", models.CharField(blank=True, editable=False, max_length=500)),
                (
                    "a_end",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.endoffice",
                        verbose_name="A end",
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="orders", to="accounts.account"
                    ),
                ),
                (
                    "circuit",
                    models.ForeignKey(
                        blank=True,
                        help_text="Empty for a new circuit.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="orders",
                        to="accounts.circuit",
                    ),
                ),
                (
                    "new_circuit",
                    models.OneToOneField(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="started_by",
                        to="accounts.circuit",
                    ),
                ),
                (
                    "z_end",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.endoffice",
                        verbose_name="Z end",
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Rebuttal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("filed_date", models.DateField()),
                (
                    "percent",
                    recordkeeping.fields.ExactField(
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("100")),
                        ],
                        verbose_name="proposed PVU",
                    ),
                ),
                ("reason", models.TextField(max_length=4000)),
                (
                    "adjust_from_date",
                    models.DateField(
                        blank=True,
                        help_text="Earlier bills change only if staff agree.",
                        null=True,
                        verbose_name="asks to adjust bills from",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[("open", "Under review"), ("accepted", "Accepted"), ("rejected", "Rejected")],
                        default="open",
                        editable=False,
                        max_length=12,
                    ),
                ),
                ("decided_date", models.DateField(editable=False, null=True)),
                ("decision", models.TextField(blank=True, editable=False, max_length=4000)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="rebuttals", to="accounts.account"
                    ),
                ),
                (
                    "agreed",
                    models.OneToOneField(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="rebuttal",
                        to="accounts.factor",
                        verbose_name="agreed PVU",
                    ),
                ),
                (
                    "document",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.evidence",
                    ),
                ),
            ],
            options={
                "ordering": ["-filed_date", "-id"],
            },
        ),
        migrations.CreateModel(
            name="Route",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "routing",
                    models.CharField(
                        blank=True,
                        choices=[("direct", "Direct"), ("tandem", "Tandem")],
                        help_text="Empty means both.",
                        max_length=12,
                    ),
                ),
                (
                    "miles",
                    models.PositiveIntegerField(blank=True, help_text="Left empty, they come from V and H.", null=True),
                ),
                (
                    "billing_percent",
                    recordkeeping.fields.ExactField(
                        default=Decimal("100"),
                        help_text="The company's share of a meet-point route.",
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("100")),
                        ],
                    ),
                ),
                (
                    "effective_date",
                    models.DateField(blank=True, help_text="For periods that end on or after this day.", null=True),
                ),
                (
                    "account",
                    models.ForeignKey(
                        blank=True,
                        help_text="Empty means all.",
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="routes",
                        to="accounts.account",
                    ),
                ),
                (
                    "end_office",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="routes", to="accounts.endoffice"
                    ),
                ),
                (
                    "far_end",
                    models.ForeignKey(
                        blank=True,
                        help_text="The tandem or serving wire center.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.endoffice",
                    ),
                ),
            ],
            options={
                "ordering": ["end_office_id", "id"],
            },
        ),
        migrations.CreateModel(
            name="TrunkGroup",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(help_text="Its number or name, as the switch writes it.", max_length=40)),
                (
                    "end_office",
                    models.CharField(
                        help_text="The end office's CLLI.",
                        max_length=11,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z0-9]{3}[A-Z0-9 ][A-Z0-9]{4}([A-Z0-9]{3})?\\Z",
                                "A CLLI is 8 or 11 capital letters and digits, such as OKCYOKCEDS0.",
                            )
                        ],
                    ),
                ),
                (
                    "cic",
                    models.CharField(
                        blank=True,
                        help_text="Leave both empty for a shared group.",
                        max_length=4,
                        validators=[django.core.validators.RegexValidator("^\\d{4}\\Z", "A CIC is four digits.")],
                        verbose_name="CIC",
                    ),
                ),
                (
                    "direction",
                    models.CharField(
                        blank=True,
                        choices=[("originating", "Originating"), ("terminating", "Terminating")],
                        help_text="Empty for a two-way group.",
                        max_length=12,
                    ),
                ),
                (
                    "routing",
                    models.CharField(blank=True, choices=[("direct", "Direct"), ("tandem", "Tandem")], max_length=12),
                ),
                (
                    "account",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="trunk_groups",
                        to="accounts.account",
                    ),
                ),
            ],
            options={
                "ordering": ["end_office", "name"],
            },
        ),
        migrations.CreateModel(
            name="Upload",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=255)),
                ("file", models.FileField(blank=True, max_length=400, upload_to="uploads/%Y/%m")),
                ("size", models.BigIntegerField(default=0)),
                ("sha256", models.CharField(db_index=True, max_length=64, verbose_name="SHA-256")),
                ("fingerprint", models.CharField(blank=True, db_index=True, max_length=64)),
                ("kind", models.CharField(blank=True, max_length=40)),
                (
                    "channel",
                    models.CharField(
                        choices=[
                            ("command", "Command"),
                            ("page", "Staff page"),
                            ("portal", "Portal"),
                            ("api", "API"),
                            ("inbox", "Inbox"),
                        ],
                        default="command",
                        max_length=12,
                    ),
                ),
                ("sent_by", models.CharField(default=recordkeeping.history.current_actor, max_length=200)),
                ("received_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Being read"),
                            ("checked", "Checked, not loaded"),
                            ("loaded", "Loaded"),
                            ("repeat", "Already loaded"),
                            ("refused", "Refused"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        default="pending",
                        max_length=12,
                    ),
                ),
                ("rows", models.BigIntegerField(default=0)),
                ("milliseconds", models.BigIntegerField(default=0, editable=False)),
                ("summary", models.TextField(blank=True)),
                ("options", models.JSONField(blank=True, default=dict)),
                ("problems", models.JSONField(blank=True, default=list)),
                ("faulty_rows", models.JSONField(blank=True, default=list)),
                (
                    "remedy",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("replace", "Replace"),
                            ("replace_or_add", "Replace Or Add"),
                            ("map", "Map its columns"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "carrier",
                    models.ForeignKey(
                        blank=True,
                        help_text="If one sent it.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="uploads",
                        to="accounts.carrier",
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Subscription",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "plan",
                    models.CharField(
                        help_text="A plan of the account's tariff, such as business-anytime-500.", max_length=100
                    ),
                ),
                ("start_date", models.DateField()),
                ("stop_date", models.DateField(blank=True, help_text="The first day without the plan.", null=True)),
                (
                    "lines",
                    models.PositiveIntegerField(
                        default=1,
                        help_text="For a plan priced by the line. To add lines from a later day, add a subscription.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(100000),
                        ],
                    ),
                ),
                (
                    "number",
                    models.CharField(
                        blank=True,
                        help_text="The telephone number, to tell its calls from another subscription's.",
                        max_length=24,
                    ),
                ),
                (
                    "term_months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="The term signed, if any.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(240)],
                    ),
                ),
                (
                    "adp",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="The facility's average daily population, for a jail's rates.",
                        null=True,
                        verbose_name="ADP",
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="subscriptions", to="accounts.account"
                    ),
                ),
                (
                    "upload",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.upload",
                    ),
                ),
            ],
            options={
                "ordering": ["account_id", "start_date", "id"],
            },
        ),
        migrations.CreateModel(
            name="Purchase",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("month", models.DateField(help_text="Any day of the month.")),
                ("amount", recordkeeping.fields.MoneyField()),
                (
                    "carrier",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="purchases", to="accounts.carrier"
                    ),
                ),
                (
                    "upload",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.upload",
                    ),
                ),
            ],
            options={
                "ordering": ["-month", "carrier_id"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalSubscription",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "history_actor",
                    models.CharField(
                        default=recordkeeping.history.current_actor, max_length=200, verbose_name="changed by"
                    ),
                ),
                (
                    "plan",
                    models.CharField(
                        help_text="A plan of the account's tariff, such as business-anytime-500.", max_length=100
                    ),
                ),
                ("start_date", models.DateField()),
                ("stop_date", models.DateField(blank=True, help_text="The first day without the plan.", null=True)),
                (
                    "lines",
                    models.PositiveIntegerField(
                        default=1,
                        help_text="For a plan priced by the line. To add lines from a later day, add a subscription.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(100000),
                        ],
                    ),
                ),
                (
                    "number",
                    models.CharField(
                        blank=True,
                        help_text="The telephone number, to tell its calls from another subscription's.",
                        max_length=24,
                    ),
                ),
                (
                    "term_months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="The term signed, if any.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(240)],
                    ),
                ),
                (
                    "adp",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="The facility's average daily population, for a jail's rates.",
                        null=True,
                        verbose_name="ADP",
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
                (
                    "upload",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.upload",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical subscription",
                "verbose_name_plural": "historical subscriptions",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalPurchase",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "history_actor",
                    models.CharField(
                        default=recordkeeping.history.current_actor, max_length=200, verbose_name="changed by"
                    ),
                ),
                ("month", models.DateField(help_text="Any day of the month.")),
                ("amount", recordkeeping.fields.MoneyField()),
                ("history_user_id", models.BigIntegerField(null=True)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "carrier",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.carrier",
                    ),
                ),
                (
                    "upload",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.upload",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical purchase",
                "verbose_name_plural": "historical purchases",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalFactor",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "history_actor",
                    models.CharField(
                        default=recordkeeping.history.current_actor, max_length=200, verbose_name="changed by"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("PIU", "PIU"),
                            ("PSU", "PSU"),
                            ("PVU-C", "PVU-C"),
                            ("PVU", "PVU"),
                            ("PVU-P", "PVU-P"),
                            ("PVU-DEFAULT", "PVU-DEFAULT"),
                        ],
                        max_length=12,
                        verbose_name="factor",
                    ),
                ),
                (
                    "percent",
                    recordkeeping.fields.ExactField(
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("100")),
                        ]
                    ),
                ),
                ("received_date", models.DateField(help_text="It applies from the first bill dated after this day.")),
                (
                    "applies_to",
                    models.CharField(
                        choices=[
                            ("all", "All"),
                            ("originating", "Originating"),
                            ("terminating", "Terminating"),
                            ("8yy", "8YY"),
                        ],
                        default="all",
                        max_length=12,
                    ),
                ),
                ("trunk_group", models.CharField(blank=True, max_length=40)),
                (
                    "state",
                    models.CharField(
                        blank=True,
                        help_text="For a company factor. Empty means national.",
                        max_length=2,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z]{2}\\Z", "A state is two capital letters, such as OK."
                            )
                        ],
                    ),
                ),
                (
                    "adjusts_from_date",
                    models.DateField(
                        blank=True,
                        help_text="For an agreed PVU that also corrects earlier bills.",
                        null=True,
                        verbose_name="adjust bills from",
                    ),
                ),
                ("basis", models.TextField(blank=True, help_text="How the figure was worked out.", max_length=4000)),
                (
                    "late",
                    models.BooleanField(
                        default=False, editable=False, help_text="It came after its quarter's deadline."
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
                (
                    "account",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        help_text="Empty for the company's own PVU-P and PVU-DEFAULT.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.account",
                    ),
                ),
                (
                    "document",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.evidence",
                    ),
                ),
                (
                    "upload",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.upload",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical factor",
                "verbose_name_plural": "historical factors",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalCircuit",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "history_actor",
                    models.CharField(
                        default=recordkeeping.history.current_actor, max_length=200, verbose_name="changed by"
                    ),
                ),
                (
                    "service",
                    models.CharField(
                        blank=True, help_text="Such as DS1, DS3, Ethernet or direct-trunk.", max_length=60
                    ),
                ),
                (
                    "term_months",
                    models.PositiveSmallIntegerField(
                        blank=True, null=True, validators=[django.core.validators.MaxValueValidator(360)]
                    ),
                ),
                (
                    "miles",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="Between the wire centers. Left empty, they come from the V and H of the two ends.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(20000)],
                    ),
                ),
                (
                    "channels",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Only where mileage is also charged by the channel.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(672)],
                        verbose_name="64 Kbps channels",
                    ),
                ),
                (
                    "interstate_percent",
                    recordkeeping.fields.ExactField(
                        blank=True,
                        help_text="The carrier's estimate of its interstate traffic.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("100")),
                        ],
                    ),
                ),
                (
                    "monthly",
                    recordkeeping.fields.MoneyField(
                        blank=True,
                        help_text="Empty means the tariff's.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="agreed monthly charge",
                    ),
                ),
                (
                    "install",
                    recordkeeping.fields.MoneyField(
                        blank=True,
                        help_text="Empty means the tariff's.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="agreed installation",
                    ),
                ),
                ("code", models.CharField(max_length=100, verbose_name="circuit ID")),
                (
                    "start_date",
                    models.DateField(
                        help_text="The day it was installed, on which its term begins.",
                        validators=[
                            django.core.validators.MinValueValidator(datetime.date(1900, 1, 1)),
                            django.core.validators.MaxValueValidator(datetime.date(2199, 12, 31)),
                        ],
                    ),
                ),
                (
                    "stop_date",
                    models.DateField(
                        blank=True,
                        help_text="The first day without service.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(datetime.date(1900, 1, 1)),
                            django.core.validators.MaxValueValidator(datetime.date(2199, 12, 31)),
                        ],
                    ),
                ),
                (
                    "notice_date",
                    models.DateField(
                        blank=True,
                        help_text="When the carrier's notice to disconnect arrived. The stop is never earlier.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(datetime.date(1900, 1, 1)),
                            django.core.validators.MaxValueValidator(datetime.date(2199, 12, 31)),
                        ],
                    ),
                ),
                (
                    "termination",
                    recordkeeping.fields.MoneyField(
                        blank=True,
                        help_text="Charged at the stop. Empty means the tariff's, and 0 waives it.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="agreed termination charge",
                    ),
                ),
                (
                    "outstanding_waived",
                    models.BooleanField(
                        default=False, help_text="Nothing is charged for what is left of its minimum period and term."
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
                (
                    "a_end",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.endoffice",
                        verbose_name="A end",
                    ),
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
                (
                    "follows",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.circuit",
                    ),
                ),
                (
                    "z_end",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.endoffice",
                        verbose_name="Z end",
                    ),
                ),
                (
                    "upload",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.upload",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical circuit",
                "verbose_name_plural": "historical circuits",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalCharge",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "history_actor",
                    models.CharField(
                        default=recordkeeping.history.current_actor, max_length=200, verbose_name="changed by"
                    ),
                ),
                (
                    "charge_date",
                    models.DateField(
                        help_text="It goes on the first bill dated on or after this day.", verbose_name="date"
                    ),
                ),
                (
                    "code",
                    models.CharField(
                        help_text="Such as labor-basic, outage, credit or other.", max_length=100, verbose_name="charge"
                    ),
                ),
                (
                    "quantity",
                    recordkeeping.fields.ExactField(
                        default=Decimal("1"),
                        help_text="Minutes for labor, hours for an outage, days for a late installation; otherwise how many.",
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1000000")),
                        ],
                    ),
                ),
                (
                    "workers",
                    models.PositiveSmallIntegerField(
                        default=1,
                        help_text="For labor.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(999),
                        ],
                    ),
                ),
                (
                    "amount",
                    recordkeeping.fields.MoneyField(
                        blank=True, help_text="The whole amount, if agreed. Empty means the tariff's.", null=True
                    ),
                ),
                (
                    "description",
                    models.CharField(blank=True, help_text="As it should read on the bill.", max_length=500),
                ),
                (
                    "plan",
                    models.CharField(
                        blank=True, help_text="For an outage of one toll plan among several.", max_length=100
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
                (
                    "circuit",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.circuit",
                    ),
                ),
                (
                    "order",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.order",
                    ),
                ),
                (
                    "upload",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.upload",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical one-time charge",
                "verbose_name_plural": "historical one-time charges",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.AddField(
            model_name="factor",
            name="upload",
            field=models.ForeignKey(
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.upload",
            ),
        ),
        migrations.AddField(
            model_name="circuit",
            name="upload",
            field=models.ForeignKey(
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.upload",
            ),
        ),
        migrations.CreateModel(
            name="Charge",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "charge_date",
                    models.DateField(
                        help_text="It goes on the first bill dated on or after this day.", verbose_name="date"
                    ),
                ),
                (
                    "code",
                    models.CharField(
                        help_text="Such as labor-basic, outage, credit or other.", max_length=100, verbose_name="charge"
                    ),
                ),
                (
                    "quantity",
                    recordkeeping.fields.ExactField(
                        default=Decimal("1"),
                        help_text="Minutes for labor, hours for an outage, days for a late installation; otherwise how many.",
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1000000")),
                        ],
                    ),
                ),
                (
                    "workers",
                    models.PositiveSmallIntegerField(
                        default=1,
                        help_text="For labor.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(999),
                        ],
                    ),
                ),
                (
                    "amount",
                    recordkeeping.fields.MoneyField(
                        blank=True, help_text="The whole amount, if agreed. Empty means the tariff's.", null=True
                    ),
                ),
                (
                    "description",
                    models.CharField(blank=True, help_text="As it should read on the bill.", max_length=500),
                ),
                (
                    "plan",
                    models.CharField(
                        blank=True, help_text="For an outage of one toll plan among several.", max_length=100
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="charges", to="accounts.account"
                    ),
                ),
                (
                    "circuit",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="charges",
                        to="accounts.circuit",
                    ),
                ),
                (
                    "order",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="charges",
                        to="accounts.order",
                    ),
                ),
                (
                    "upload",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.upload",
                    ),
                ),
            ],
            options={
                "verbose_name": "one-time charge",
                "ordering": ["-charge_date", "-id"],
            },
        ),
        migrations.CreateModel(
            name="Verification",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[("PIU", "PIU"), ("PVU-C", "PVU-C"), ("PVU-P", "PVU-P")],
                        help_text="The company asks about a PIU or a PVU-C, and the carrier about the PVU-P.",
                        max_length=12,
                        verbose_name="factor",
                    ),
                ),
                ("requested_date", models.DateField()),
                ("due_date", models.DateField(editable=False, null=True)),
                ("reason", models.TextField(blank=True, max_length=4000, verbose_name="what is asked for")),
                (
                    "after_deviation",
                    models.BooleanField(
                        default=False,
                        help_text="An audit found the reported PIU far off, which lifts the yearly limit on asking for its data.",
                        verbose_name="after a deviation",
                    ),
                ),
                ("answered_date", models.DateField(blank=True, null=True)),
                ("satisfied_date", models.DateField(blank=True, null=True)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="verifications", to="accounts.account"
                    ),
                ),
            ],
            options={
                "verbose_name": "verification request",
                "ordering": ["-requested_date", "-id"],
            },
        ),
        migrations.CreateModel(
            name="Reply",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("from_carrier", models.BooleanField()),
                ("sent_date", models.DateField()),
                ("sent_by", models.CharField(default=recordkeeping.history.current_actor, max_length=200)),
                ("text", models.TextField(max_length=4000)),
                (
                    "document",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.evidence",
                    ),
                ),
                (
                    "verification",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="replies", to="accounts.verification"
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "replies",
                "ordering": ["id"],
            },
        ),
        migrations.AddConstraint(
            model_name="account",
            constraint=models.CheckConstraint(
                condition=models.Q(("bill_day__range", (1, 31))), name="bill_day_is_a_day"
            ),
        ),
        migrations.AddConstraint(
            model_name="account",
            constraint=models.CheckConstraint(
                condition=models.Q(("stop_date", None), ("stop_date__gte", models.F("start_date")), _connector="OR"),
                name="account_stops_after_it_starts",
                violation_error_message="An account cannot stop before it starts.",
            ),
        ),
        migrations.AddConstraint(
            model_name="user",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("carrier", None),
                    models.Q(("is_staff", False), ("is_superuser", False), ("role", "")),
                    _connector="OR",
                ),
                name="a_carriers_user_is_not_staff",
                violation_error_message="A user has a staff role or a carrier, not both.",
            ),
        ),
        migrations.AddConstraint(
            model_name="cic",
            constraint=models.UniqueConstraint(fields=("account", "code"), name="one_cic_per_account_and_code"),
        ),
        migrations.AddConstraint(
            model_name="contract",
            constraint=models.UniqueConstraint(fields=("account", "start_date"), name="one_contract_per_start"),
        ),
        migrations.AddConstraint(
            model_name="contractrates",
            constraint=models.CheckConstraint(
                condition=models.Q(("end_date", None), ("end_date__gte", models.F("start_date")), _connector="OR"),
                name="contract_rates_end_after_they_start",
                violation_error_message="Contract rates cannot end before they start.",
            ),
        ),
        migrations.AddConstraint(
            model_name="trunkgroup",
            constraint=models.UniqueConstraint(fields=("end_office", "name"), name="one_trunk_group_of_a_name"),
        ),
        migrations.AddConstraint(
            model_name="subscription",
            constraint=models.UniqueConstraint(
                fields=("account", "plan", "number", "start_date"),
                name="one_subscription_per_plan_number_and_start",
                violation_error_message="That subscription is already on file.",
            ),
        ),
        migrations.AddConstraint(
            model_name="subscription",
            constraint=models.CheckConstraint(
                condition=models.Q(("stop_date", None), ("stop_date__gte", models.F("start_date")), _connector="OR"),
                name="subscription_stops_after_it_starts",
                violation_error_message="A subscription cannot stop before it starts.",
            ),
        ),
        migrations.AddConstraint(
            model_name="purchase",
            constraint=models.UniqueConstraint(fields=("carrier", "month"), name="one_purchase_per_month"),
        ),
        migrations.AddConstraint(
            model_name="circuit",
            constraint=models.UniqueConstraint(
                fields=("account", "code", "start_date"),
                name="one_circuit_per_id_and_start",
                violation_error_message="That circuit is already on file.",
            ),
        ),
        migrations.AddConstraint(
            model_name="circuit",
            constraint=models.CheckConstraint(
                condition=models.Q(("stop_date", None), ("stop_date__gte", models.F("start_date")), _connector="OR"),
                name="circuit_stops_after_it_starts",
                violation_error_message="A circuit cannot stop before it starts.",
            ),
        ),
    ]
