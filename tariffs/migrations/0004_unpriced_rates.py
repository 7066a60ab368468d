from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('tariffs', '0003_earlier_mirrors'),
    ]

    operations = [
        migrations.AddField(
            model_name='historicalrate',
            name='unpriced',
            field=models.BooleanField(db_default=False, default=False, editable=False),
        ),
        migrations.AddField(
            model_name='rate',
            name='unpriced',
            field=models.BooleanField(db_default=False, default=False, editable=False),
        ),
    ]
