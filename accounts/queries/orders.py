"""What an order would do, and what that would cost. Nothing here writes."""

from copy import copy
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from functools import partial

from accounts.models import Charge, Circuit, CircuitChange, Order
from accounts.queries.circuits import customer, plan_fees
from recordkeeping.errors import Refusal
from tariffs.engine.circuits.rating import CircuitRating, Customer
from tariffs.engine.entered import ChargeRating, listed_charge
from tariffs.engine.lines import Hold, Line, total
from tariffs.engine.money import ZERO
from tariffs.engine.one_time import one_time_line
from tariffs.queries import TariffShelf

Kind = Order.Kind
# The listed charge for each kind of work that leaves the circuit in service.
WORK = {Kind.MOVE: "move-same-building", Kind.FEATURE: "feature-change", Kind.REARRANGE: "rearrangement"}


@dataclass
class Effects:
    """Unsaved records. `ended` is the order's circuit, with its stop."""

    ended: Circuit | None = None
    started: Circuit | None = None
    charge: Charge | None = None
    change: CircuitChange | None = None


def effects(order: Order, day: date) -> Effects:
    """Of completing the order on this day."""
    result, kind = Effects(), Kind(order.kind)
    if kind in Order.STARTING:
        result.started = order.design(day)
    if order.circuit is None:
        return result
    if kind in (*Order.REPLACING, Kind.DISCONNECT):
        result.ended = ended = copy(order.circuit)
        ended.stop_date = day
        if kind == Kind.DISCONNECT:
            ended.stop_date, ended.notice_date = order.expected_date, order.requested_date
        elif result.started and kind != Kind.NEW_TERM:
            # The carrier has committed itself for at least as long again (Cox §3.7.3.B).
            ended.outstanding_waived = (result.started.term_months or 0) >= (ended.term_months or 0)
    elif kind in WORK:
        result.charge = order_charge(order, WORK[kind], day, order.install)
    if kind in (*WORK, Kind.RECORDS) and (order.interstate_percent, order.monthly) != (None, None):
        result.change = CircuitChange(
            circuit=order.circuit,
            received_date=order.requested_date if kind == Kind.RECORDS else day,
            interstate_percent=order.interstate_percent,
            monthly=order.monthly,
        )
    return result


def order_charge(order: Order, code: str, day: date, amount: Decimal | None = None) -> Charge:
    description = (f"order {order.pk}" if order.pk else "") + (f", PON {order.reference}" if order.reference else "")
    return Charge(
        account=order.account,
        order=order if order.pk else None,
        circuit=order.circuit,
        code=code,
        charge_date=day,
        amount=amount,
        description=description.removeprefix(", "),
    )


@dataclass
class Quote:
    """`monthly` is for a circuit that would start. `unpriced` says what staff have still to price."""

    day: date
    lines: list[Line] = field(default_factory=list)
    monthly: Decimal | None = None
    monthly_steps: list[str] = field(default_factory=list)
    unpriced: str = ""

    @property
    def total(self) -> Decimal:
        return total(self.lines)

    @property
    def steps(self) -> list[str]:
        return [*self.monthly_steps, *(step for line in self.lines for step in line.trace["steps"])]


def quote(order: Order, day: date | None = None) -> Quote:
    """The one-time charges of an order, saved or not, if it were completed on this day or when expected."""
    day = order.expected_date if day is None or order.kind == Kind.DISCONNECT else day
    planned, shelf = effects(order, day), TariffShelf()
    priced_for, result = customer(order.account, shelf), Quote(day)
    try:
        if planned.ended:
            result.lines += _leaving(CircuitRating(planned.ended.frozen(), priced_for), day)
        if planned.started:
            rating = CircuitRating(planned.started.frozen(), priced_for)
            monthly = rating.priced_on(day).monthly()
            result.monthly, result.monthly_steps = monthly.amount, [monthly.working]
            result.lines += [owed.line for owed in rating.installation()]
        if planned.charge and is_charged(planned.charge, priced_for):
            work = ChargeRating(planned.charge.frozen(), priced_for, partial(plan_fees, order.account, shelf))
            result.lines += [owed.line for owed in work.owed()]
    except Hold as hold:
        result.unpriced = str(hold)
    return result


def is_charged(charge: Charge, priced_for: Customer) -> bool:
    """Work that the tariff does not list is free, unless a price was agreed."""
    return charge.amount is not None or listed_charge(priced_for.prices, charge.code, charge.charge_date) is not None


def cancellation_cap(order: Order) -> Decimal:
    """No more than the installation would have cost (Cox §2.7)."""
    if order.kind == Kind.DISCONNECT or order.confirmed_date is None:
        return ZERO
    if order.kind in Order.STARTING:
        rating = CircuitRating(order.design(order.expected_date).frozen(), customer(order.account, TariffShelf()))
        try:
            return rating.priced_on(order.expected_date).installation().amount
        except Hold as hold:
            raise Refusal(f"The charge is limited to the installation's, which is not known. {hold}") from hold
    return quote(order).total


def _leaving(rating: CircuitRating, stop: date) -> list[Line]:
    """Early termination, and what the minimum period adds to the days of service."""
    bill_date = rating.customer.cycle.on_or_after(stop)
    unbound = replace(rating, circuit=replace(rating.circuit, outstanding_waived=True))
    bound, free = (total(owed.line for owed in each.monthly(bill_date)) for each in (rating, unbound))
    lines = [owed.line for owed in rating.termination()]
    if bound > free:
        step = "The minimum period is charged, used or not."
        lines.insert(0, one_time_line("Rest of the minimum period", bound - free, stop, step))
    return lines
