from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="historicalsubscription",
            name="existing_customer",
            field=models.BooleanField(
                default=False,
                help_text="For a plan that is open to existing customers only: this customer had it before its start here.",
            ),
        ),
        migrations.AddField(
            model_name="subscription",
            name="existing_customer",
            field=models.BooleanField(
                default=False,
                help_text="For a plan that is open to existing customers only: this customer had it before its start here.",
            ),
        ),
    ]
