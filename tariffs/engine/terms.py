"""A tariff's payment terms. Whatever a tariff leaves out does not apply."""

from datetime import date
from decimal import Decimal
from typing import Literal, Self

from dateutil import relativedelta
from pydantic import Field, model_validator

from tariffs.engine.parts import Clause, Count, Exact, Part, Percent

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


class Holiday(Clause):
    """A fixed day of a month, or its nth weekday, where -1 is the last."""

    name: str
    month: int = Field(ge=1, le=12)
    day: int | None = Field(None, ge=1, le=31)
    weekday: Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"] | None = None
    week: int = Field(1, ge=-1, le=4)

    @model_validator(mode="after")
    def _day_or_weekday(self) -> Self:
        if (self.day is None) == (self.weekday is None) or self.week == 0:
            raise ValueError("give either a day, or a weekday with a week of 1 to 4 or -1")
        return self

    def date_in(self, year: int) -> date:
        first = date(year, self.month, 1)
        if self.weekday is None:
            return first + relativedelta.relativedelta(day=self.day)
        weekday = relativedelta.weekday(WEEKDAYS.index(self.weekday), self.week)
        return first + relativedelta.relativedelta(day=31 if self.week < 0 else 1, weekday=weekday)


class Due(Clause):
    # Days after issue. Left out, a bill is due on the next bill date.
    days: Count | None = None
    move_to_business_day: bool = False


class Limit(Clause):
    days: Count


class LateCharge(Clause):
    daily_factor: Exact | None = None
    monthly_percent: Percent | None = None
    compounded: bool | None = None

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.compounded and self.daily_factor is None:
            raise ValueError("only a daily_factor can be compounded")
        if (self.daily_factor is None) == (self.monthly_percent is None):
            raise ValueError("give either daily_factor or monthly_percent")
        return self


class Fee(Clause):
    amount: Exact


class DepositTerms(Clause):
    cap_months: Exact = Decimal(2)
    return_after_months: Count = 12
    # Late payments in those months that do not stop its return.
    late_payments_allowed: Count = 0
    # A deposit returned within so many days earns nothing; one held longer earns from its first day.
    interest_after_days: Count = 0
    interest_credited_yearly: bool = False
    interest_ends_with_service: bool = False


class Discontinuance(Clause):
    overdue_days: Count = 0
    returned_checks: Count | None = None
    notice_days: Count | None = None
    # A notice counts as given so many days after it is mailed.
    mail_days: Count = 0


class PromotionLimit(Clause):
    """The longest that a promotion may run with its repeats, and the pause needed after so long a run."""

    days: Count
    pause_days: Count = 0


class Terms(Part):
    key = "terms"

    due: Due = Due()
    holidays: tuple[Holiday, ...] = ()
    billing_limit: Limit | None = None
    dispute_limit: Limit | None = None
    late_charge: LateCharge | None = None
    returned_check: Fee | None = None
    deposit: DepositTerms | None = None
    discontinuance: Discontinuance | None = None
    promotion_limit: PromotionLimit | None = None


NO_TERMS = Terms(effective=date.min)
