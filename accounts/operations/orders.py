"""The steps of an order. Each raises the charge that the tariff sets for it."""

from datetime import date
from decimal import Decimal

from django.db import transaction

from accounts.models import Charge, Circuit, Order
from accounts.models.orders import MOST_YEARS_AHEAD
from accounts.operations.locks import lock_accounts
from accounts.queries.circuits import customer
from accounts.queries.orders import cancellation_cap, effects, is_charged, order_charge, quote
from recordkeeping.entering import validate_day
from recordkeeping.errors import Refusal
from tariffs.engine.entered import LATE_INSTALLATION, allowance, listed_charge
from tariffs.engine.money import dollars
from tariffs.queries import TariffShelf

CANCELLATION = "cancellation"


@transaction.atomic
def request_order(order: Order) -> Order:
    lock_accounts([order.account_id])
    order.full_clean()
    order.save()
    return order


@transaction.atomic
def amend_order(order: Order) -> Order:
    """Store an open order's new details, such as its agreed prices."""
    lock_accounts([order.account_id])
    if not Order.objects.filter(pk=order.pk, status=order.status, status__in=Order.OPEN).exists():
        raise Refusal(f"{order} has moved on, and cannot be changed.")
    return request_order(order)


@transaction.atomic
def confirm_order(order: Order, due_date: date, today: date) -> None:
    """Give the firm order confirmation, or a new date for one that has it (Cox §7.2.10)."""
    _lock_open(order)
    validate_day(due_date, MOST_YEARS_AHEAD + 1)
    if due_date < order.requested_date:
        raise Refusal(f"The due date cannot be before the order arrived, on {order.requested_date}.")
    order.status, order.confirmed_date = Order.Status.CONFIRMED, order.confirmed_date or today
    order.due_date = order.expected_date if order.kind == Order.Kind.DISCONNECT else due_date
    order.full_clean()
    if unpriced := quote(order).unpriced:
        raise Refusal(f"Enter the agreed prices on the order first. {unpriced}")
    order.save()


@transaction.atomic
def reject_order(order: Order, reason: str, today: date) -> None:
    _lock_open(order)
    if order.status != Order.Status.REQUESTED:
        raise Refusal(f"{order} has been confirmed. Cancel it instead.")
    if not reason.strip():
        raise Refusal("Say why the order is rejected: the carrier will see it.")
    _close(order, Order.Status.REJECTED, today, reason)


@transaction.atomic
def cancel_order(order: Order, day: date, costs: Decimal | None = None, reason: str = "") -> Charge | None:
    """Free before confirmation. After it, the costs incurred are charged, up to the installation's (Cox §2.7)."""
    _lock_open(order)
    validate_day(day)
    if costs and costs < 0:
        raise Refusal("The costs cannot be below zero.")
    if day < order.requested_date:
        raise Refusal(f"{order} cannot be cancelled before it arrived, on {order.requested_date}.")
    charge = None
    if costs and day >= (order.confirmed_date or date.max) and (cap := cancellation_cap(order)):
        charge = order_charge(order, CANCELLATION, day, min(costs, cap))
        charge.circuit = None
        if costs > cap:
            charge.description += f", costs of {dollars(costs)} limited to the installation charge"
        _add_charge(charge, "Cancelled")
    _close(order, Order.Status.CANCELLED, day, reason)
    return charge


@transaction.atomic
def withdraw_order(order: Order, today: date) -> None:
    """A carrier's own cancellation. Once work may have begun, staff cancel it, as they know the costs."""
    _lock_open(order)
    if order.status == Order.Status.CONFIRMED:
        raise Refusal(f"{order} has been confirmed, so cancelling it may carry a charge. Ask us to cancel it.")
    _close(order, Order.Status.CANCELLED, today, "Withdrawn by the carrier.")


@transaction.atomic
def complete_order(order: Order, day: date, circuit_id: str = "", *, late_by_our_fault: bool = False) -> None:
    """`day` is when the work was done. A disconnection takes effect on the day that its notice gives."""
    _lock_open(order)
    validate_day(day)
    if day < order.requested_date:
        raise Refusal(f"{order} cannot be completed before it arrived, on {order.requested_date}.")
    order.full_clean()
    planned = effects(order, day)
    if planned.ended:
        planned.ended.full_clean()
        planned.ended.save()
    if planned.started:
        order.new_circuit = _start(order, planned.started, circuit_id.strip())
    if planned.change:
        planned.change.save()
    if planned.charge and is_charged(planned.charge, customer(order.account, TariffShelf())):
        _add_charge(planned.charge, order.get_kind_display())
    if late_by_our_fault:
        _credit_delay(order, day)
    _close(order, Order.Status.COMPLETED, order.expected_date if order.kind == Order.Kind.DISCONNECT else day)


def _start(order: Order, circuit: Circuit, circuit_id: str) -> Circuit:
    if order.circuit is None and not circuit_id:
        raise Refusal("Give the new circuit its ID.")
    circuit.code = circuit_id or circuit.code
    circuit.full_clean()
    circuit.save()
    return circuit


def _credit_delay(order: Order, day: date) -> None:
    if order.new_circuit is None or order.due_date is None or day <= order.due_date:
        raise Refusal("Only a circuit installed after its confirmed due date earns a credit for the delay.")
    if allowance(customer(order.account, TariffShelf()).prices, LATE_INSTALLATION, day) is None:
        raise Refusal("The account's contract has no formula for late installation. Enter a credit by its amount.")
    credit = order_charge(order, LATE_INSTALLATION, day)
    credit.circuit, credit.quantity = order.new_circuit, Decimal((day - order.due_date).days)
    _add_charge(credit, "Late installation")


def _add_charge(charge: Charge, name: str) -> None:
    """`name` is for an agreed amount under a tariff that does not list the charge."""
    if listed_charge(customer(charge.account, TariffShelf()).prices, charge.code, charge.charge_date) is None:
        charge.code, charge.description = "other", f"{name}: {charge.description}"
    charge.full_clean()
    charge.save()


def _lock_open(order: Order) -> None:
    lock_accounts([order.account_id])
    order.refresh_from_db()
    if not order.is_open:
        raise Refusal(f"{order} is already {order.status}.")


def _close(order: Order, status: Order.Status, day: date, reason: str = "") -> None:
    order.status, order.closed_date, order.reason = status, day, reason
    order.save()
