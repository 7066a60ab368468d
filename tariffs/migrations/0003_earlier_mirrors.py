"""A row that says "interstate" has always meant every interstate element, and goes on meaning that."""

from django.db import migrations


def mean_all(apps, schema_editor):
    for name in ("Rate", "HistoricalRate"):
        apps.get_model("tariffs", name).objects.filter(rate=None, mirrors="").update(mirrors="all", all_assumed=True)


class Migration(migrations.Migration):
    dependencies = [("tariffs", "0002_places_and_mirrors")]
    operations = [migrations.RunPython(mean_all, migrations.RunPython.noop)]
