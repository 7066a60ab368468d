"""A carrier that buys dedicated circuits, and the orders and work that go with them. All of it is invented."""

from datetime import date
from decimal import Decimal
from typing import Any

from accounts.models import Account, Circuit, EndOffice, Order
from accounts.operations import orders
from settlement.jobs.demo.access import ALDER, ILEC, INTERSTATE, REDBUD, SAGE, TANDEM
from settlement.jobs.demo.story import Story

BAN = "405-0030"
CIRCUITS = "account,circuit,service,term_months,start,stop,a_end,z_end,interstate_percent,monthly,install"
EARLY, MOVED, ETHERNET = "101/T1/RDBD/SAGE", "102/T1/RDBD/PRAR", "301/GE/RDBD/PRAR"


def tell(story: Story) -> None:
    story.shows[BAN] = "circuits, orders, early termination and labor"
    header = "account,carrier,tariff,interstate_tariff,ilec_tariff,bill_day,start,email"
    account = (BAN, "Tamarack Fiber", "COX-OK-2", INTERSTATE, ILEC, 1, story.month(0), "payables@tamarack.example")
    story.send(story.month(0), "accounts-tamarack.csv", header, [account])
    rows = [
        (BAN, EARLY, "DS1", 60, story.month(-14), "", REDBUD, SAGE, "", "", ""),
        (BAN, MOVED, "DS1", 36, story.month(0, 17), "", REDBUD, TANDEM, "5%", "", ""),
        (BAN, ETHERNET, "Ethernet", 36, story.month(1, 10), "", REDBUD, TANDEM, "60%", "1850", "900"),
        (ALDER.ban, "201/T3/RDBD/PRAR", "DS3", 60, story.month(-12), "", REDBUD, TANDEM, "", "2400", ""),
    ]
    story.send(story.month(0), "circuits.csv", CIRCUITS, rows)
    work = [
        (BAN, story.month(5, 6), "labor-basic", 61, "", "No trouble found in our facilities", MOVED),
        (BAN, story.month(5, 12), "labor-premium", 45, "", "Sunday cutover", ""),
        (BAN, story.month(5, 19), "outage", 9, "61.67", "Fiber cut, under the service level agreement", ETHERNET),
    ]
    story.send(story.month(5, 20), "charges.csv", "account,date,charge,quantity,amount,description,circuit", work)
    _orders(story)


def _orders(story: Story) -> None:
    ds1: dict[str, Any] = {"service": "DS1", "term_months": 12}
    story.on(story.month(3, 4), lambda: _done(_order(story.month(3, 4), story.month(3, 18), MOVED, kind="move")))
    story.on(story.month(4, 8), lambda: _cancelled(_order(story.month(4, 8), story.month(4, 25), **ds1)))
    story.on(story.month(5, 2), lambda: _done(_order(story.month(5, 2), story.month(5, 14), **ds1)))
    story.on(story.month(5, 9), lambda: _done(_order(story.month(5, 9), story.month(5, 21), EARLY, kind="disconnect")))
    story.on(story.today, lambda: _order(story.today, story.month(7, 15), service="DS1", term_months=36))


def _order(day: date, wanted: date, code: str = "", **fields: Any) -> Order:
    order = Order(account=Account.objects.get(ban=BAN), requested_date=day, wanted_date=wanted, **fields)
    order.reference = f"TF-{day:%y%m%d}"
    if code:
        order.circuit = Circuit.objects.get(code=code)
    else:
        order.a_end, order.z_end = EndOffice.objects.get(clli=SAGE), EndOffice.objects.get(clli=TANDEM)
    return orders.request_order(order)


def _done(order: Order) -> None:
    orders.confirm_order(order, order.wanted_date, order.requested_date)
    orders.complete_order(order, order.wanted_date, "" if order.circuit else "103/T1/SAGE/PRAR")


def _cancelled(order: Order) -> None:
    orders.confirm_order(order, order.wanted_date, order.requested_date)
    orders.cancel_order(order, order.wanted_date, Decimal(180), "The carrier lost its lease.")
