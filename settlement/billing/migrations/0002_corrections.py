import datetime
import django.db.models.deletion
import django.utils.timezone
import recordkeeping.fields
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('accounts', '0005_dated_cics_and_load_order'),
        ('billing', '0001_initial'),
        ('ledger', '0001_initial'),
    ]

    operations = [
        migrations.AddField(
            model_name='billedusage',
            name='rounded_apart',
            field=models.BooleanField(default=False),
        ),
        migrations.CreateModel(
            name='Difference',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('own_bill_date', models.DateField(help_text='Empty where the invoice was credited twice for one thing.', null=True, verbose_name='period billed on')),
                ('amount', recordkeeping.fields.MoneyField(help_text='With its tax. Negative if the carrier was overcharged.', verbose_name='difference')),
                ('cause', models.TextField()),
                ('held', models.TextField(blank=True, help_text='Why the amount cannot be worked out.')),
                ('status', models.CharField(choices=[('open', 'To decide'), ('accepted', 'For the next bill'), ('billed', 'Billed'), ('left', 'Left')], db_index=True, default='open', max_length=12)),
                ('parts', models.JSONField(default=dict, editable=False)),
                ('after_date', models.DateField(default=datetime.date(1, 1, 1), editable=False)),
                ('found_at', models.DateTimeField(default=django.utils.timezone.now, verbose_name='found')),
                ('decided_at', models.DateTimeField(null=True, verbose_name='decided')),
                ('decided_by', models.CharField(blank=True, max_length=200)),
                ('reason', models.TextField(blank=True)),
                ('account', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='differences', to='accounts.account')),
                ('billed_on', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='differences_billed', to='ledger.invoice')),
                ('invoice', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='differences', to='ledger.invoice')),
            ],
            options={
                'verbose_name': 'out-of-date invoice',
                'ordering': ['invoice_id', 'own_bill_date', 'id'],
            },
        ),
        migrations.CreateModel(
            name='PriceChange',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('cause', models.CharField(max_length=300)),
                ('account_id', models.BigIntegerField(null=True)),
                ('carrier_id', models.BigIntegerField(null=True)),
                ('tariff_id', models.BigIntegerField(null=True)),
                ('end_office', models.CharField(blank=True, max_length=11)),
                ('first_bill_date', models.DateField(default=datetime.date(1, 1, 1))),
                ('last_bill_date', models.DateField(default=datetime.date(9999, 12, 31))),
                ('looked_at', models.BooleanField(default=False)),
            ],
            options={
                'ordering': ['id'],
                'indexes': [models.Index(condition=models.Q(('looked_at', False)), fields=['id'], name='price_changes_to_look_at')],
            },
        ),
    ]
