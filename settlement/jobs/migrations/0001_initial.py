import django.db.models.deletion
import django.utils.timezone
import recordkeeping.fields
import recordkeeping.history
import settlement.jobs.models.mail
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("ledger", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Mail",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "key",
                    models.CharField(blank=True, help_text="A message with a key is queued only once.", max_length=200),
                ),
                ("recipients", models.TextField()),
                ("subject", models.CharField(max_length=250)),
                ("body", models.TextField()),
                (
                    "message_id",
                    models.CharField(
                        default=settlement.jobs.models.mail.new_message_id, max_length=120, verbose_name="message ID"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("sent", "Sent"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="waiting",
                        max_length=12,
                    ),
                ),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("error", models.TextField(blank=True)),
                ("queued_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("queued_by", models.CharField(default=recordkeeping.history.current_actor, max_length=200)),
                ("next_attempt_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("sent_at", models.DateTimeField(blank=True, null=True)),
                (
                    "account",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="mails",
                        to="accounts.account",
                    ),
                ),
                (
                    "invoice",
                    models.ForeignKey(
                        blank=True,
                        help_text="Goes along as a PDF.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="mails",
                        to="ledger.invoice",
                    ),
                ),
                (
                    "password_link_for",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "message",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Attachment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=250)),
                ("content_type", models.CharField(max_length=120)),
                ("content", models.BinaryField()),
                (
                    "mail",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="attachments", to="jobs.mail"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Run",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[("bill", "Billing only"), ("nightly", "Nightly, by hand"), ("scheduled", "Nightly")],
                        default="bill",
                        max_length=12,
                    ),
                ),
                ("run_date", models.DateField()),
                (
                    "bans",
                    models.JSONField(
                        blank=True, default=list, help_text="None means every account.", verbose_name="BANs"
                    ),
                ),
                ("sends_mail", models.BooleanField(default=True)),
                ("started_by", models.CharField(default=recordkeeping.history.current_actor, max_length=200)),
                ("started_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("finished_at", models.DateTimeField(blank=True, db_index=True, null=True)),
                (
                    "stop_reason",
                    models.CharField(blank=True, help_text="Why it ended with work left, if it did.", max_length=300),
                ),
            ],
            options={
                "ordering": ["-id"],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("kind", "scheduled")), fields=("run_date",), name="one_scheduled_run_a_day"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="AccountOutcome",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("bill_date", models.DateField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("issued", "Issued"),
                            ("nothing", "Nothing"),
                            ("held", "Held"),
                            ("failed", "Failed"),
                            ("awaiting_usage", "Awaiting usage"),
                            ("awaiting_approval", "Awaiting approval"),
                        ],
                        db_index=True,
                        max_length=20,
                    ),
                ),
                ("total", recordkeeping.fields.MoneyField(blank=True, null=True)),
                ("reason", models.TextField(blank=True)),
                ("milliseconds", models.PositiveIntegerField(default=0, help_text="How long it took.")),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="outcomes", to="accounts.account"
                    ),
                ),
                (
                    "invoice",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="ledger.invoice",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="outcomes",
                        to="jobs.run",
                    ),
                ),
            ],
            options={
                "ordering": ["-run_id", "id"],
            },
        ),
        migrations.CreateModel(
            name="RunTask",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("stage", models.PositiveIntegerField()),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("inbox", "Look in the inbox"),
                            ("load", "Load a file"),
                            ("plan", "Find what is due"),
                            ("bill", "Bill a carrier"),
                            ("step", "Nightly step"),
                            ("mail", "Send mail"),
                            ("summary", "Tell staff"),
                        ],
                        max_length=12,
                    ),
                ),
                ("subject", models.CharField(blank=True, help_text="The file, carrier or step.", max_length=1024)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("running", "Running"),
                            ("done", "Done"),
                            ("failed", "Failed"),
                        ],
                        default="waiting",
                        max_length=12,
                    ),
                ),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("result", models.TextField(blank=True)),
                ("queued_at", models.DateTimeField(blank=True, null=True)),
                ("started_at", models.DateTimeField(blank=True, null=True)),
                ("finished_at", models.DateTimeField(blank=True, null=True)),
                (
                    "carrier",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="accounts.carrier",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name="tasks", to="jobs.run"),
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
                "ordering": ["stage", "id"],
            },
        ),
        migrations.CreateModel(
            name="RunWarning",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(help_text="The same each time the same thing is found.", max_length=200)),
                ("message", models.TextField()),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="run_warnings", to="accounts.account"
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="warnings",
                        to="jobs.run",
                    ),
                ),
            ],
            options={
                "ordering": ["-run_id", "id"],
            },
        ),
        migrations.AddIndex(
            model_name="mail",
            index=models.Index(fields=["status", "next_attempt_at"], name="mail_by_status"),
        ),
        migrations.AddConstraint(
            model_name="mail",
            constraint=models.UniqueConstraint(
                condition=models.Q(("key", ""), _negated=True), fields=("key",), name="one_mail_per_key"
            ),
        ),
        migrations.AddConstraint(
            model_name="accountoutcome",
            constraint=models.UniqueConstraint(
                fields=("run", "account", "bill_date"), name="one_outcome_per_run_and_bill"
            ),
        ),
        migrations.AddIndex(
            model_name="runtask",
            index=models.Index(
                condition=models.Q(("finished_at", None)), fields=["run", "stage", "id"], name="unfinished_tasks"
            ),
        ),
        migrations.AddConstraint(
            model_name="runtask",
            constraint=models.UniqueConstraint(
                fields=("run", "kind", "subject"), name="one_task_per_run_kind_and_subject"
            ),
        ),
        migrations.AddConstraint(
            model_name="runwarning",
            constraint=models.UniqueConstraint(fields=("run", "account", "key"), name="one_warning_per_run_and_key"),
        ),
    ]
