"""An account's page: its factors, discount, usage and invoices, and a preview of its next bill."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from fractions import Fraction
from functools import partial
from typing import Any

from django.contrib import messages
from django.db.models import Count, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.defaultfilters import linebreaksbr
from django.utils import timezone
from django.utils.text import capfirst

from accounts.models import Account, Factor, Purchase
from accounts.queries.factors import FactorFile, plus_of
from settlement.billing.bill import Bill
from settlement.billing.preview import next_plan
from settlement.billing.purchases import discount_for
from settlement.billing.schedule import next_bill_date
from settlement.documents.formats import render
from settlement.documents.words import long_date, span
from settlement.ledger.models import BroughtBalance, Invoice
from settlement.ledger.queries.standing import UNPAID, with_standing
from settlement.staff import cells
from settlement.staff.actions import view
from settlement.staff.admin.invoices import balance_panel, lines_panel, status_cell
from settlement.staff.panels import Panel, panel, panel_page
from settlement.usage.models import UsageRow
from settlement.web.downloads import attachment
from tariffs.engine.access.discount import Discount, Tier
from tariffs.engine.access.factors import PIU_KINDS, Factors
from tariffs.engine.lines import Hold
from tariffs.engine.money import dollars, plain, to_cents
from tariffs.engine.traffic import Direction
from tariffs.engine.wording import counted

INVOICES_SHOWN = 6
TRAFFIC = {
    "originating": ("originating", "regular"),
    "8YY": ("originating", "8yy"),
    "terminating": ("terminating", "regular"),
}


@panel(Account, order=10)
def factors(request: HttpRequest, account: Account) -> Panel | None:
    bill = _next_bill(account)
    if not bill.tariff.rates.rates:
        return None
    in_force = FactorFile(account).on(bill.bill_date, bill.tariff.factor_rules(bill.bill_date))
    return Panel(
        f"Factors for the bill of {long_date(bill.bill_date)}",
        header=("Factor", "Percent", "Where it came from"),
        rows=[*_piu_rows(in_force), *_plu_rows(in_force), *_pvu_rows(in_force)],
        links=[("All its factors", cells.list_url(Factor, account__id__exact=account.pk))],
    )


@panel(Account, order=15)
def discount(request: HttpRequest, account: Account) -> Panel | None:
    bill = _next_bill(account)
    title = f"Discount on the bill of {long_date(bill.bill_date)}"
    try:
        earned = discount_for(bill)
    except Hold as hold:
        return Panel(title, text=str(hold))
    if earned is None:
        return None
    return Panel(
        title,
        facts=[
            *(
                (f"{month:%B %Y}", cells.money(amount) or "Nothing on file")
                for month, amount in earned.purchases.items()
            ),
            ("Average", cells.money(to_cents(earned.average))),
            ("Tier", f"From {dollars(earned.tier.at_least)}: {_percents(earned.tier)}"),
            ("Next tier", _distance(earned)),
        ],
        links=[("Purchases", cells.list_url(Purchase, carrier__id__exact=account.carrier_id))],
    )


@panel(Account, order=20)
def unbilled_usage(request: HttpRequest, account: Account) -> Panel | None:
    bill = _next_bill(account)
    days = UsageRow.objects.unbilled().filter(account=account).values_list("through_date")
    periods: dict[date, list[tuple[int, int]]] = defaultdict(list)
    for day, rows, milliseconds in days.annotate(Count("pk"), Sum("milliseconds")):
        periods[account.cycle.after(day)].append((rows, milliseconds))
    if not periods and not bill.tariff.rates.rates:
        return None
    return Panel(
        "Unbilled usage",
        header=("Period", "Rows", "Minutes"),
        rows=[_unbilled_row(bill, own_bill_date, sums) for own_bill_date, sums in sorted(periods.items())],
        empty="No usage is waiting to be billed.",
        links=[("All its usage", cells.list_url(UsageRow, account__id__exact=account.pk))],
    )


@panel(Account, order=3)
def invoices(request: HttpRequest, account: Account) -> Panel:
    brought = list(Invoice.with_brought.brought().filter(account=account).order_by("-bill_date")[:INVOICES_SHOWN])
    latest = [*account.invoices.defer("details").order_by("-number")[:INVOICES_SHOWN], *brought][:INVOICES_SHOWN]
    its = partial(cells.list_url, account__id__exact=account.pk)
    links = [("All its invoices", its(Invoice)), ("Those unpaid", its(Invoice, status=UNPAID))]
    return Panel(
        "Invoices",
        header=("Number", "Status", "Bill date", "Total", "Unpaid"),
        rows=[
            (cells.record_link(i), status_cell(i), i.bill_date, cells.money(i.total), cells.money(i.standing.unpaid))
            for i in with_standing(latest, timezone.localdate())
        ],
        empty="None has been issued.",
        links=[*links, ("Balances brought in", its(BroughtBalance))] if brought else links,
    )


@panel(Account, order=8)
def details(request: HttpRequest, account: Account) -> Panel:
    tariffs = {
        "Tariff": account.tariff,
        "Interstate tariff": account.interstate_tariff,
        "ILEC tariff": account.ilec_tariff,
        "Local tariff": account.local_tariff,
    }
    facts = [
        *((name, cells.record_link(tariff)) for name, tariff in tariffs.items()),
        ("State", account.state),
        ("ACNA", account.acna),
        ("CICs", ", ".join(account.cics_held())),
        ("Bill day", account.bill_day),
        ("Start", account.start_date),
        ("Stop", account.stop_date),
        *(("Contract", span(each.start_date, each.end_date)) for each in account.contracts.all()),
        ("Email", account.email or "None, so its bills have to be printed"),
        ("Address", linebreaksbr(account.address, autoescape=True)),
        ("PIU", account.prefer_measured_piu and "A measured share goes before the carrier's report"),
        ("Waits for usage", account.usage_wait_days and f"Up to {counted(account.usage_wait_days, 'day')}"),
        ("Approval", account.needs_approval and "Each bill waits for it"),
    ]
    return Panel("Details", facts=[(name, value) for name, value in facts if value])


@panel(Account, order=27)
def tariffs_by_date(request: HttpRequest, account: Account) -> Panel | None:
    rows = [
        (
            each.get_role_display(),
            each.tariff or "None",
            "The start" if each.effective_date == date.min else each.effective_date,
        )
        for each in account.tariff_changes.select_related("tariff")
    ]
    return Panel("Tariffs by date", header=("Role", "Tariff", "From"), rows=rows) if rows else None


@view(Account, "Preview the next bill", icon="preview")
def preview(request: HttpRequest, account: Account) -> HttpResponse:
    try:
        plan = next_plan(account, timezone.localdate())
    except Hold as hold:
        return panel_page(request, "Preview", [Panel("The next bill would be held", text=str(hold))], account)
    about = Panel(
        f"Preview of the bill of {long_date(plan.bill.bill_date)}",
        text="Worked out from what is on file now. Nothing has been issued.",
        steps=[warning.message for warning in plan.charges.warnings],
        links=[("Download as PDF", "../preview-pdf/")] if plan.lines else [],
    )
    panels = [about, balance_panel(plan.invoice()), lines_panel(plan.invoice_lines(), len(plan.lines))]
    return panel_page(request, "Preview", panels, account)


@view(Account, "")
def preview_pdf(request: HttpRequest, account: Account) -> HttpResponse:
    try:
        plan = next_plan(account, timezone.localdate())
    except Hold as hold:
        messages.error(request, str(hold))
        return redirect(cells.record_url(account))
    return attachment(*render(plan.invoice(), "pdf", plan.invoice_lines()))


def _next_bill(account: Account) -> Bill:
    today = timezone.localdate()
    return Bill(account, next_bill_date(account, today), today)


def _piu_rows(in_force: Factors) -> Iterator[tuple[Any, ...]]:
    """One row for each PIU in use, naming the traffic that it covers."""
    groups = {report.trunk_group for report in in_force.reports if report.kind in PIU_KINDS}
    uses = defaultdict(list)
    for group in sorted({"", *groups}):
        for name, (direction, traffic) in TRAFFIC.items():
            report = in_force.piu_report(direction, traffic, group)
            if not group or (report and report.trunk_group):
                uses[in_force.piu(direction, traffic, group)].append(name)
    for applied, names in uses.items():
        reason = f"{capfirst(applied.reason)}."
        if applied.source == "default":
            reason = "None is reported. The bill uses the share measured in the period's usage, or else this default."
        elif in_force.prefer_measured_piu:
            reason += " A share measured in the period's usage goes first."
        label = "PIU" if len(names) == len(TRAFFIC) else f"PIU, {' and '.join(names)}"
        yield label, cells.number(applied.percent, "%"), reason


def _plu_rows(in_force: Factors) -> Iterator[tuple[Any, ...]]:
    for traffic, applied in plus_of(in_force).items():
        label = "PLU" if traffic == "all traffic" else f"PLU, {traffic}"
        yield label, cells.number(applied.percent, "%"), f"{capfirst(applied.reason)}."


def _pvu_rows(in_force: Factors) -> list[tuple[Any, ...]]:
    directions = [each for each in Direction if in_force.rules.pvu.splits(each)]
    is_usual = directions == [Direction.ORIGINATING]
    return [("PVU" if is_usual else f"PVU, {each}", *_pvu(in_force, each)) for each in directions]


def _pvu(in_force: Factors, direction: Direction) -> tuple[Any, ...]:
    try:
        applied = in_force.pvu(direction)
    except Hold as hold:
        return cells.badge("Missing", "danger"), str(hold)
    return cells.number(applied.percent, "%"), f"{capfirst(applied.reason)}."


def _percents(tier: Tier) -> str:
    return f"{plain(tier.direct)}% off direct, {plain(tier.tandem)}% off tandem"


def _distance(earned: Discount) -> str:
    if (tier := earned.next_tier) is None:
        return "This is the highest."
    short = to_cents(Fraction(tier.at_least) - earned.average)
    return f"{dollars(short)} a month more reaches {dollars(tier.at_least)}: {_percents(tier)}"


def _unbilled_row(bill: Bill, own_bill_date: date, sums: list[tuple[int, int]]) -> tuple[Any, ...]:
    period = bill.account.cycle.period(own_bill_date)
    rows, milliseconds = map(sum, zip(*sums, strict=True))
    days = {"through_date__gte": period.first, "through_date__lte": period.last}
    url = cells.list_url(UsageRow, account__id__exact=bill.account.pk, state="unbilled", **days)
    too_late = f", past {bill.limit}" if bill.past_limit(own_bill_date) else ""
    return cells.link(span(period.first, period.last) + too_late, url), cells.number(rows), cells.minutes(milliseconds)
