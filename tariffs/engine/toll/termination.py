"""What leaving a term plan early costs (CBTS §5.1.9)."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction

from dateutil.relativedelta import relativedelta

from tariffs.engine.lines import Line, LineKind
from tariffs.engine.money import dollars, figure, share, to_cents, to_places
from tariffs.engine.toll.catalog import Offer
from tariffs.engine.toll.values import Enrollment


def months_left(start: date, stop: date, term_months: int) -> int:
    """The whole months of the term that lie after the stop."""
    left = relativedelta(start + relativedelta(months=term_months), stop)
    return max(0, left.years * 12 + left.months)


def termination_line(offer: Offer, enrollment: Enrollment, billings: Sequence[Decimal]) -> Line | None:
    """`billings` is what the subscription was billed for each period of the year so far."""
    rule, stop, term = offer.plan.termination, enrollment.stop, enrollment.term_months
    if rule is None or stop is None or term is None or not billings:
        return None
    months = months_left(enrollment.start, stop, term)
    average = Fraction(sum(billings)) / len(billings)
    rate = average * share(rule.percent)
    amount = to_cents(rate * months)
    steps = [
        f"The {term}-month term began on {enrollment.start} and was left on {stop}, with {months} whole months to run.",
        f"This year's billing: {', '.join(map(dollars, billings))}. Its average is {dollars(to_places(average, 6))}.",
        f"{figure(rule.percent)}% of that, for {months} months, is {dollars(amount)}.",
    ]
    line = Line(
        kind=LineKind.ONE_TIME,
        description=f"{offer.plan.name}: early termination",
        quantity=Decimal(months),
        unit="month",
        rate=to_places(rate, 6),
        amount=amount,
        from_date=stop,
        through_date=stop,
        tariff=offer.tariff,
        section=rule.section or offer.plan.section,
        jurisdiction="intrastate",
        plan=offer.code,
        ref=f"plan:{enrollment.id}:termination",
        trace={"steps": steps, "subscription": enrollment.id},
    )
    return line if amount > 0 else None
