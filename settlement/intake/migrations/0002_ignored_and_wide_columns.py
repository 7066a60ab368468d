from django.db import migrations, models


# Every column that held a day, a month or an invoice when profiles could remember one.
DATES = {
    *("date", "month", "from", "through", "start", "stop", "received", "effective", "filed", "resolved"),
    *("contract_start", "contract_end", "notice", "changed", "invoice"),
}


def forget_dates(apps, schema_editor):
    for profile in apps.get_model("intake", "SourceProfile").objects.using(schema_editor.connection.alias):
        if DATES & profile.constants.keys():
            profile.constants = {name: value for name, value in profile.constants.items() if name not in DATES}
            profile.save(update_fields=["constants"])


class Migration(migrations.Migration):

    dependencies = [
        ('intake', '0001_initial'),
    ]

    operations = [
        migrations.AddField(
            model_name='historicalsourceprofile',
            name='ignored',
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.AddField(
            model_name='historicalsourceprofile',
            name='labels',
            field=models.JSONField(blank=True, default=dict),
        ),
        migrations.AddField(
            model_name='sourceprofile',
            name='ignored',
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.AddField(
            model_name='sourceprofile',
            name='labels',
            field=models.JSONField(blank=True, default=dict),
        ),
        migrations.RunPython(forget_dates, migrations.RunPython.noop),
    ]
