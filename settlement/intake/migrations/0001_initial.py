import recordkeeping.history
import simple_history.models
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="HistoricalSourceProfile",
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
                        db_index=True, help_text="The supplier or the report, for example.", max_length=100
                    ),
                ),
                ("kind", models.CharField(max_length=40)),
                ("columns", models.JSONField(default=list)),
                ("values", models.JSONField(blank=True, default=dict)),
                ("constants", models.JSONField(blank=True, default=dict)),
                ("has_header", models.BooleanField(default=True)),
                ("positions", models.JSONField(blank=True, default=dict)),
                ("timezone", models.CharField(blank=True, max_length=60, verbose_name="time zone")),
                ("day_first", models.BooleanField(blank=True, null=True)),
                ("decimal_comma", models.BooleanField(blank=True, null=True)),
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
                "verbose_name": "historical source profile",
                "verbose_name_plural": "historical source profiles",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="SourceProfile",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "name",
                    models.CharField(help_text="The supplier or the report, for example.", max_length=100, unique=True),
                ),
                ("kind", models.CharField(max_length=40)),
                ("columns", models.JSONField(default=list)),
                ("values", models.JSONField(blank=True, default=dict)),
                ("constants", models.JSONField(blank=True, default=dict)),
                ("has_header", models.BooleanField(default=True)),
                ("positions", models.JSONField(blank=True, default=dict)),
                ("timezone", models.CharField(blank=True, max_length=60, verbose_name="time zone")),
                ("day_first", models.BooleanField(blank=True, null=True)),
                ("decimal_comma", models.BooleanField(blank=True, null=True)),
            ],
            options={
                "ordering": ["name"],
            },
        ),
    ]
