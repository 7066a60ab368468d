"""What a subscription costs apart from its calls: monthly fees, installation and early termination."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from dateutil.relativedelta import relativedelta

from tariffs.engine.calendar import DAY, BillCycle, Period
from tariffs.engine.lines import Line, LineKind, Owed
from tariffs.engine.money import dollars, extend, figure, share, to_places
from tariffs.engine.promotions import Promotion
from tariffs.engine.recurring import Stint, Tenure, recurring_line
from tariffs.engine.toll.catalog import Catalog, Offer
from tariffs.engine.toll.plans import PlanFee
from tariffs.engine.toll.values import Enrollment

FEE_REF = "plan:"


@dataclass(frozen=True)
class Fees:
    """One subscription on one account. Nothing before `billed_from`, the account's start, is charged."""

    catalog: Catalog
    enrollment: Enrollment
    cycle: BillCycle
    billed_from: date
    promotion: Promotion | None = None
    # All the account's subscriptions, as this one's lines may go on from another's.
    taken: Sequence[Enrollment] = ()

    def owed(self, bill_date: date) -> Iterator[Owed]:
        """The installation and every monthly fee, through this bill."""
        start, stop = self.enrollment.start, self.enrollment.stop
        if self.billed_from <= start <= bill_date and start < (stop or date.max):
            yield from (Owed(self.cycle.on_or_after(start), line) for line in self._installation())
        stints = Tenure(cycle=self.cycle, start=start, stop=stop, billed_from=self.billed_from).stints(bill_date)
        yield from (Owed(stint.own_bill_date, line) for stint in stints if (line := self._monthly(stint)))
        if self.promotion and start >= self.billed_from:
            for stint in self.promotion.stints(stints):
                if line := self._monthly(stint):
                    yield Owed(stint.own_bill_date, self.promotion.waiver(line, self.promotion.monthly_waived))

    def monthly_charge(self, day: date) -> Decimal:
        fee = self.catalog.offer(self.enrollment.plan, day).plan.monthly
        return fee.amount * self._count(fee) if fee else Decimal(0)

    def _monthly(self, stint: Stint) -> Line | None:
        offer = self.catalog.offer(self.enrollment.plan, stint.price_date)
        if (fee := offer.plan.monthly) is None:
            return None
        count, name = self._count(fee), self._name(offer)
        steps = [f"{count} lines at {dollars(fee.amount)} each."] if count > 1 else []
        name += f", {count} lines" if count > 1 else ""
        return recurring_line(stint, fee.amount * count, name, *steps, **self._cited(offer, fee.section, stint.key))

    def _installation(self) -> Iterator[Line]:
        start = self.enrollment.start
        offer = self.catalog.offer(self.enrollment.plan, start)
        if (fee := offer.plan.installation) and (count := self._count(fee) - self._lines_kept()) > 0:
            steps = [f"Service began on {start}: {count} × {dollars(fee.amount)}."]
            line = self._once(offer, "installation", start, count, fee.amount, fee.section, steps)
            yield line
            if self.promotion and self.promotion.installation_waived:
                yield self.promotion.waiver(line, self.promotion.installation_waived)

    def _lines_kept(self) -> int:
        """Those of a subscription to the same plan and number that stops on the day that this one starts."""
        own = self.enrollment
        alike = (each for each in self.taken if (each.plan, each.number) == (own.plan, own.number))
        return sum(each.lines for each in alike if each.start < own.start == each.stop)

    def periods_to_average(self, bill_date: date) -> list[Period]:
        """The year's periods up to an early stop (CBTS §5.1.9). Empty unless a termination charge is due."""
        enrollment = self.enrollment
        first = max(enrollment.start, self.billed_from)
        if not (enrollment.term_months and enrollment.stop and first < enrollment.stop <= bill_date):
            return []
        last = enrollment.stop - DAY
        first = max(first, last.replace(month=1, day=1))
        return [self.cycle.period(day) for day in self.cycle.dates(first + DAY, self.cycle.after(last))]

    def termination(self, usage: Sequence[Decimal]) -> Iterator[Owed]:
        """`usage` is what the calls cost in each of the `periods_to_average`."""
        start, stop, term = self.enrollment.start, self.enrollment.stop, self.enrollment.term_months
        if not (usage and stop and term):
            return
        offer = self.catalog.offer(self.enrollment.plan, stop - DAY)
        left = relativedelta(start + relativedelta(months=term), stop)
        if (rule := offer.plan.termination) is None or (months := left.years * 12 + left.months) <= 0:
            return
        billings = [amount + self.monthly_charge(stop - DAY) for amount in usage]
        average = Fraction(sum(billings)) / len(billings)
        steps = [
            f"The {term}-month term began on {start} and was left on {stop}, with {months} whole months to run.",
            f"This year's bills: {', '.join(map(dollars, billings))}. The average is {dollars(to_places(average, 6))}.",
            f"{figure(rule.percent)}% of that is due for each month left.",
        ]
        line = self._once(offer, "early termination", stop, months, average * share(rule.percent), rule.section, steps)
        if line.amount:
            yield Owed(self.cycle.on_or_after(stop), line)

    def _once(
        self, offer: Offer, what: str, day: date, count: int, each: Decimal | Fraction, section: str, steps: list[str]
    ) -> Line:
        fields = self._cited(offer, section, what.replace(" ", "-"))
        fields["trace"]["steps"] = steps
        return Line(
            kind=LineKind.ONE_TIME,
            description=f"{self._name(offer)}: {what}",
            quantity=Decimal(count),
            rate=to_places(each, 6),
            amount=extend(count, each),
            from_date=day,
            through_date=day,
            **fields,
        )

    def _count(self, fee: PlanFee) -> int:
        return self.enrollment.lines if fee.per_line else 1

    def _name(self, offer: Offer) -> str:
        return f"{offer.plan.name} {self.enrollment.number}".strip()

    def _cited(self, offer: Offer, section: str, key: str) -> dict[str, Any]:
        return {
            "tariff": offer.tariff,
            "section": section or offer.plan.section,
            "jurisdiction": "intrastate",
            "plan": offer.code,
            "ref": f"{FEE_REF}{self.enrollment.id}:{key}",
            "trace": {"subscription": self.enrollment.id},
        }
