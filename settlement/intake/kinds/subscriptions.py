"""Which toll, WATS and prepaid plans each account takes."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from accounts.models import Subscription
from settlement.intake import columns
from settlement.intake.kind import Job, Kind, Summary
from settlement.intake.reader.dates import Day
from settlement.intake.reader.numbers import Whole
from settlement.intake.reader.problems import BilledCell
from settlement.intake.reader.shapes import Column, Row
from settlement.intake.reader.values import Telephone, Text, YesNo
from settlement.intake.rows import accounts_on_file, briefly, save, take_rows
from settlement.ledger.models import Invoice
from tariffs.engine.toll.catalog import Catalog
from tariffs.engine.toll.plans import Plan
from tariffs.queries import TariffShelf

if TYPE_CHECKING:
    from settlement.intake.reader.table import Table

PRICED_BY = ("lines", "term_months", "adp")


def load(table: "Table", job: Job) -> Summary:
    accounts, shelf = accounts_on_file(), TariffShelf()
    notes: list[str] = []

    def take(row: Row) -> str:
        account = accounts.named_in(row, "account")
        catalog = shelf[account.tariff_id].plans
        code = catalog.plan_named(row["plan"]) or row["plan"]
        key = {"account": account, "plan": code, "number": row["number"] or "", "start_date": row["start"]}
        subscription = Subscription.objects.filter(**key).first() or Subscription(**key, upload=job.upload)
        if subscription.pk and not job.options.replace:
            _refuse_repricing(subscription, row)
        values = {"stop_date": row["stop"], **{name: row[name] for name in (*PRICED_BY, "existing_customer")}}
        if row["existing_customer"] is None and _is_converted(subscription, catalog):
            values["existing_customer"] = True
            notes.append(
                f"{account}, {code}: this plan is open to existing customers only. As nothing has been billed under "
                f"{account.tariff} yet, the account is taken to be one. Check that it already had the plan."
            )
        change = save(subscription, values, notes)
        if change == "added":
            notes.extend(_remarks(subscription, catalog.latest[code].plan))
        return change

    summary = take_rows(table, take, key=("account", "plan", "number", "start"))
    summary.notes = briefly(notes)
    return summary


def _is_converted(subscription: Subscription, catalog: Catalog) -> bool:
    """Before a tariff's first bill, an account that arrives with a closed plan is coming from the old system."""
    account, offer = subscription.account, catalog.latest.get(subscription.plan)
    return (
        subscription.pk is None
        and bool(offer and offer.plan.existing_customers_only)
        and subscription.start_date == account.start_date
        and not Invoice.objects.filter(account__tariff=account.tariff).exists()
    )


def _refuse_repricing(subscription: Subscription, row: Row) -> None:
    changed = [name for name in PRICED_BY if row[name] and row[name] != getattr(subscription, name)]
    if changed and subscription.account.invoices.filter(bill_date__gte=subscription.start_date).exists():
        raise BilledCell(
            changed[0],
            f"would change the bills since {subscription.start_date}. For a change from a later day, stop this "
            "subscription and start another. To correct those bills, load the file as a replacement (--replace).",
        )


def _remarks(subscription: Subscription, plan: Plan) -> Iterator[str]:
    name = f"{subscription.account}, {subscription.plan}"
    if subscription.lines > 1 and not plan.by_the_line:
        yield f"{name}: this plan is not priced by the line, so its {subscription.lines} lines cost the same as one."


KIND = Kind(
    name="subscriptions",
    title="Subscriptions",
    about="The toll, WATS and prepaid plans that each account takes. Load a row again to give it a stop.",
    columns=[
        columns.ACCOUNT,
        Column("plan", Text(100), ("plan code", "calling plan", "rate plan"), help="Such as business-anytime-500."),
        Column("start", Day(), ("start date", "from", "effective")),
        Column("stop", Day(years_ahead=30), ("stop date",), help="The first day without the plan.").optional(),
        Column("lines", Whole(least=1, most=100_000), ("line count", "access lines"), help="If blank, one.").optional(),
        Column("number", Telephone(), ("telephone number", "phone number", "800 number", "TN")).optional(),
        Column("term_months", Whole(most=240), ("term",), help="The term signed, if any.").optional(),
        Column(
            "adp", Whole(), ("average daily population", "population"), help="A jail's average daily population."
        ).optional(),
        Column(
            "existing_customer", YesNo(), ("grandfathered",), help="Yes if it already had a plan that is now closed."
        ).optional(),
    ],
    load=load,
)
