"""The page behind the sidebar's search box."""

from collections.abc import Iterator
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from settlement.reports.search import MOST, Found, search
from settlement.staff.admin.invoices import status_cell
from settlement.staff.admin.payments import undone_badge
from settlement.staff.cells import money, record_link, record_url
from settlement.staff.pages import StaffPage, page
from settlement.staff.panels import Panel


@page("find/", "find")
class SearchPage(StaffPage):
    title = "Search"
    template_name = "admin/find.html"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        sought = request.GET.get("q", "").strip()
        found = search(sought, timezone.localdate())
        if len(found.records) == 1:
            return redirect(record_url(found.records[0]))
        return self.render_to_response(self.get_context_data(sought=sought, panels=list(_panels(found))))


def _panels(found: Found) -> Iterator[Panel]:
    tables: dict[str, tuple[tuple[str, ...], list[tuple[Any, ...]]]] = {
        "Carriers": (("Carrier", "Balance"), [(record_link(each), money(each.balance)) for each in found.carriers]),
        "Accounts": (
            ("BAN", "Carrier", "CICs", "Balance"),
            [(record_link(a), a.carrier, ", ".join(a.cics_held()) or None, money(a.balance)) for a in found.accounts],
        ),
        "Invoices": (
            ("Number", "Carrier", "BAN", "Status", "Bill date", "Total", "Unpaid"),
            [_invoice(each) for each in found.invoices],
        ),
        "Checks": (
            ("Number", "Carrier", "Received", "Status", "Amount"),
            [_check(each, each.carrier, each.received_date, each.amount) for each in found.checks],
        ),
        "Payments": (
            ("Number", "Carrier", "Received", "Status", "Amount"),
            [
                _check(each, f"{each.account.carrier}, {each.account}", each.entry_date, each.size)
                for each in found.payments
            ],
        ),
        "Circuits": (
            ("Circuit", "Carrier", "BAN", "Service", "Start", "Stop"),
            [
                (record_link(c), c.account.carrier, c.account, c.service, c.start_date, c.stop_date)
                for c in found.circuits
            ],
        ),
    }
    for title, (header, rows) in tables.items():
        if rows:
            more = f"The first {MOST}. Type more to narrow them." if len(rows) == MOST else ""
            yield Panel(title, text=more, header=header, rows=rows, wide=True)


def _invoice(invoice: Any) -> tuple[Any, ...]:
    figures = money(invoice.total), money(invoice.standing.unpaid)
    return record_link(invoice), invoice.carrier_name, invoice.ban, status_cell(invoice), invoice.bill_date, *figures


def _check(record: Any, payer: object, day: object, amount: Any) -> tuple[Any, ...]:
    return record_link(record, record.reference), payer, day, undone_badge(record.undoing) or "Posted", money(amount)
