import django.db.models.deletion
import recordkeeping.fields
import recordkeeping.history
import simple_history.models
from decimal import Decimal
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('accounts', '0005_dated_cics_and_load_order'),
        ('ledger', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='CreditTerms',
            fields=[
                ('note', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, primary_key=True, related_name='credit_terms', serialize=False, to='ledger.invoice')),
                ('goodwill', models.BooleanField(default=False)),
            ],
            options={
                'verbose_name_plural': 'credit terms',
            },
        ),
        migrations.CreateModel(
            name='Decrease',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('amount', recordkeeping.fields.MoneyField()),
            ],
        ),
        migrations.CreateModel(
            name='GivenBack',
            fields=[
                ('invoice', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, primary_key=True, related_name='given_back', serialize=False, to='ledger.invoice')),
            ],
        ),
        migrations.CreateModel(
            name='HistoricalCreditTerms',
            fields=[
                ('history_actor', models.CharField(default=recordkeeping.history.current_actor, max_length=200, verbose_name='changed by')),
                ('goodwill', models.BooleanField(default=False)),
                ('history_user_id', models.BigIntegerField(null=True)),
                ('history_id', models.AutoField(primary_key=True, serialize=False)),
                ('history_date', models.DateTimeField(db_index=True)),
                ('history_change_reason', models.CharField(max_length=100, null=True)),
                ('history_type', models.CharField(choices=[('+', 'Created'), ('~', 'Changed'), ('-', 'Deleted')], max_length=1)),
            ],
            options={
                'verbose_name': 'historical credit terms',
                'verbose_name_plural': 'historical credit terms',
                'ordering': ('-history_date', '-history_id'),
                'get_latest_by': ('history_date', 'history_id'),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name='Recount',
            fields=[
                ('invoice', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, primary_key=True, related_name='recount', serialize=False, to='ledger.invoice')),
            ],
        ),
        migrations.RemoveConstraint(
            model_name='invoice',
            name='one_invoice_per_account_and_bill_date',
        ),
        migrations.AddField(
            model_name='dispute',
            name='counted',
            field=recordkeeping.fields.MoneyField(default=Decimal('0.00'), help_text='The part of its credit that a decrease had already given.'),
        ),
        migrations.AddField(
            model_name='dispute',
            name='goodwill',
            field=models.BooleanField(default=False, help_text='Its credit does not count toward a decrease.'),
        ),
        migrations.AddField(
            model_name='historicaldispute',
            name='counted',
            field=recordkeeping.fields.MoneyField(default=Decimal('0.00'), help_text='The part of its credit that a decrease had already given.'),
        ),
        migrations.AddField(
            model_name='historicaldispute',
            name='goodwill',
            field=models.BooleanField(default=False, help_text='Its credit does not count toward a decrease.'),
        ),
        migrations.AddField(
            model_name='invoice',
            name='attempt',
            field=models.PositiveIntegerField(default=0, editable=False),
        ),
        migrations.AddConstraint(
            model_name='invoice',
            constraint=models.UniqueConstraint(condition=models.Q(('original', None)), fields=('account', 'bill_date', 'attempt'), name='one_invoice_per_account_and_bill_date'),
        ),
        migrations.AddField(
            model_name='creditterms',
            name='lines',
            field=models.ManyToManyField(blank=True, related_name='credit_terms', to='ledger.invoiceline'),
        ),
        migrations.AddField(
            model_name='decrease',
            name='corrects',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='decreases', to='ledger.invoice'),
        ),
        migrations.AddField(
            model_name='decrease',
            name='invoice',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='decreases_given', to='ledger.invoice'),
        ),
        migrations.AddField(
            model_name='historicalcreditterms',
            name='note',
            field=models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='ledger.invoice'),
        ),
        migrations.AddField(
            model_name='recount',
            name='account',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='recounts', to='accounts.account'),
        ),
    ]
