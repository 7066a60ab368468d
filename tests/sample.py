"""Invented companies and rates to build tests from. Each function writes to the test database."""

from datetime import date
from decimal import Decimal
from io import BytesIO

from django.apps import apps
from django.db.models import F

from accounts.models import Account, Carrier, Contract, Factor, Purchase, Upload
from settlement.billing.issue import bill_carrier
from settlement.billing.models import PriceChange
from settlement.jobs.backup.tables import dump, fill
from settlement.usage.models import UsageRow
from settlement.usage.operations.suspense import release_suspense
from tariffs.models import Rate, Tariff
from tariffs.operations.filings import install_library

OFFICE = "OKCYOKCEDS0"
D = date.fromisoformat
# The rows that the tariffs made the first time, which are far quicker to copy than to make again.
_installed = {}


def tariffs():
    """The shipped tariffs, and an invented interstate one and ILEC one."""
    if Tariff.objects.filter(code="INVENTED-FCC").exists():
        return
    tables = [*apps.get_app_config("tariffs").get_models(), PriceChange]
    if any(model.objects.exists() for model in tables):
        _install_tariffs()
    elif _installed:
        for model, rows in _installed.items():
            fill(model, rows.getvalue().splitlines())
    else:
        _install_tariffs()
        for model in tables:
            dump(model, _installed.setdefault(model, BytesIO()))


def _install_tariffs():
    install_library()
    interstate = {"tariff": "INVENTED-FCC", "jurisdiction": "interstate"}
    rate("Local switching", "0.004", direction="originating", traffic="regular", **interstate)
    rate("Local switching", "0", direction="originating", traffic="8yy", **interstate)
    rate("Local switching", "0", direction="terminating", **interstate)
    rate("Tandem transport", "0.001", routing="tandem", **interstate)
    rate("8YY query", "0.0002", unit="query", **interstate)
    regular = {"jurisdiction": "intrastate", "direction": "originating", "traffic": "regular"}
    rate("Switched access", "0.003", tariff="INVENTED-ILEC")
    rate("Switched access", "0.009", tariff="INVENTED-ILEC", **regular)
    rate("8YY query", "0.00015", tariff="INVENTED-ILEC", unit="query")


def rate(element, figure, *, tariff, effective="2021-07-01", unit="minute", **scope):
    owner, _ = Tariff.objects.get_or_create(code=tariff)
    figure = None if figure is None else Decimal(figure)
    return Rate.objects.create(
        tariff=owner, element=element, rate=figure, unit=unit, effective_date=D(effective), **scope
    )


def account(ban="A", carrier="Alder", *, tariff="COX-OK-2", start="2026-03-01", contract=None, **fields):
    tariffs()
    owner = Tariff.objects.get(code=tariff)
    defaults = {
        "bill_day": 1,
        "state": owner.state,
        "interstate_tariff": Tariff.objects.get(code="INVENTED-FCC"),
        "ilec_tariff": Tariff.objects.get(code="INVENTED-ILEC"),
    }
    holder, _ = Carrier.objects.get_or_create(name=carrier)
    made = Account.objects.create(ban=ban, carrier=holder, tariff=owner, start_date=D(start), **defaults | fields)
    if contract:
        agreement = Contract(account=made, start_date=D(contract))
        agreement.clean()
        agreement.save()
    return made


def factor(kind, percent, received="2026-01-02", account=None, **fields):
    return Factor.objects.create(
        kind=kind, percent=Decimal(percent), received_date=D(received), account=account, **fields
    )


def purchases(carrier, amount, *months):
    for month in months:
        Purchase.objects.create(carrier=carrier, month=D(f"{month}-01"), amount=Decimal(amount))


def upload(name="report.csv"):
    return Upload.objects.create(name=name, kind="usage", status=Upload.Status.LOADED)


def usage(account, minutes, day="2026-03-10", through=None, **fields):
    """Originating direct interstate minutes, which cost $0.004 each, unless told otherwise."""
    defaults = {
        "row": 2,
        "ban": account.ban if account else "",
        "end_office": OFFICE,
        "direction": "originating",
        "routing": "direct",
        "jurisdiction": "interstate",
        "milliseconds": int(Decimal(minutes) * 60_000),
    }
    fields.setdefault("upload", None)
    fields["upload"] = fields["upload"] or upload()
    time = (defaults | fields)["milliseconds"]
    Upload.objects.filter(pk=fields["upload"].pk).update(milliseconds=F("milliseconds") + time)
    return UsageRow.objects.create(
        account=account, from_date=D(day), through_date=D(through or day), **defaults | fields
    )


def bill(run_date):
    """Bill every carrier in this process, and give the outcomes."""
    release_suspense()
    return [outcome for carrier in Carrier.objects.all() for outcome in bill_carrier(carrier.pk, D(run_date))]


def invoices(run_date):
    """Bill, and give the invoices that were issued."""
    return [outcome.invoice for outcome in bill(run_date) if outcome.invoice]
