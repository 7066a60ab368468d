"""The invoice as JSON. Money, rates and quantities are strings, so that no reader makes floats of them."""

import json
from datetime import date
from typing import Any

from settlement.ledger.models import Invoice, InvoiceLine
from tariffs.engine.money import plain

MONEY = ("previous_balance", "payments", "adjustments", "total", "amount_due")


def invoice_data(invoice: Invoice) -> dict[str, Any]:
    return {**heading_data(invoice), "lines": [line_data(line) for line in invoice.lines.all()]}


def heading_data(invoice: Invoice) -> dict[str, Any]:
    return {
        "number": str(invoice),
        "kind": invoice.kind,
        "original": f"{invoice.original_id:06}" if invoice.original_id else None,
        "account": invoice.ban,
        "carrier": invoice.carrier_name,
        "bill_date": invoice.bill_date.isoformat(),
        "issued": invoice.issued_date.isoformat(),
        "due": invoice.due_date.isoformat(),
        **{name: f"{getattr(invoice, name):.2f}" for name in MONEY},
    }


def line_data(line: InvoiceLine, *, trace: bool = True) -> dict[str, Any]:
    data = {
        "line": line.position,
        "kind": line.kind,
        "description": line.description,
        "end_office": line.end_office,
        "jurisdiction": line.jurisdiction,
        "direction": line.direction,
        "routing": line.routing,
        "traffic": line.traffic,
        "trunk_group": line.trunk_group,
        "circuit": line.circuit,
        "plan": line.plan,
        "from": _day(line.from_date),
        "through": _day(line.through_date),
        "quantity": plain(line.quantity),
        "unit": line.unit,
        "rate": plain(line.rate),
        "amount": f"{line.amount:.2f}",
        "tariff": line.tariff,
        "section": line.section,
    }
    # PostgreSQL reorders the keys, so sorting them gives the same bytes from both databases.
    return {**data, "trace": json.loads(json.dumps(line.trace, sort_keys=True))} if trace else data


def _day(day: date | None) -> str | None:
    return day.isoformat() if day else None
