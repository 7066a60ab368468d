"""The parts of a tariff file that price circuits."""

from datetime import date
from decimal import Decimal

from tariffs.engine.parts import Clause, Count, Exact, Item, Listing, Part, Percent


class TermRates(Clause):
    """Dollars a month. The mileage elements apply only between different wire centers."""

    channel_termination: Exact
    fixed_mileage: Exact = Decimal(0)
    per_mile: Exact = Decimal(0)
    # For each 64 Kbps channel that the circuit lists.
    per_channel: Exact | None = None

    @property
    def has_mileage(self) -> bool:
        return bool(self.fixed_mileage or self.per_mile or self.per_channel)


class Service(Item):
    """With no terms, its prices are agreed case by case."""

    installation: Exact | None = None
    terminations: Count = 2
    # By the months of the term.
    terms: dict[Count, TermRates] = {}
    # A switched access facility, whose monthly and one-time charges are split by PIU.
    switched: bool = False


class Services(Listing[Service]):
    key = "circuit_services"


class Months(Clause):
    months: Count = 0


class Share(Clause):
    percent: Percent


class CircuitRules(Part):
    key = "circuit_rules"

    minimum_period: Months = Months()
    # The shortest term under a discount contract.
    contract_term: Months = Months()
    # Of the monthly charges left in the term.
    early_termination: Share | None = None
    # With more interstate traffic than this, a circuit is interstate.
    interstate_above: Share = Share(percent=Decimal(10))


USUAL_CIRCUIT_RULES = CircuitRules(effective=date.min)
