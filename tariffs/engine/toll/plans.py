"""What a tariff file says about a plan: its services, and the rules that apply to a month of them."""

from contextlib import suppress
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, ValidationError, model_validator

from tariffs.engine.names import spelling
from tariffs.engine.parts import Clause, Count, Exact, Part, Percent
from tariffs.engine.toll.codes import Code
from tariffs.engine.toll.services import Amount, Name, Rates, Service, Services, varies

Months = Annotated[int, Field(ge=1, le=240)]


class PlanFee(Clause):
    amount: Amount
    per_line: bool = False


class Allowance(Clause):
    minutes: Count
    services: tuple[Code, ...]


class Minimum(Clause):
    amount: Amount
    services: tuple[Code, ...]


class Tier(Clause):
    """Usage up to a bound, or without end: at a rate, or as a block that is paid for even if unused."""

    up_to: Exact | None = None
    rate: Rates | None = None
    block: Amount | None = None

    @model_validator(mode="after")
    def _one_price(self) -> Self:
        if (self.rate is None) == (self.block is None):
            raise ValueError("give either a rate or a block price")
        return self


class Pool(Clause):
    """Calls that are added up over the month and priced together."""

    services: tuple[Code, ...]
    unit: Literal["minute", "hour"]
    minimum_average_seconds: Count = 0
    places: int = Field(0, ge=0, le=4)
    rounding: Literal["up", "down", "nearest"] = "up"
    # The account's lines share the usage, and the tiers apply to each line's share.
    per_line: bool = False
    # Tapered: each tier prices the usage within it. Volume: the tier reached prices all of it.
    pricing: Literal["tapered", "volume"] = "tapered"
    tiers: tuple[Tier, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for lower, higher in pairwise(self.tiers):
            if lower.up_to is None or (higher.up_to is not None and higher.up_to <= lower.up_to):
                raise ValueError("each tier needs a higher up_to than the one before; only the last may have none")
        if any(tier.block is not None for tier in self.tiers[1:]):
            raise ValueError("only the first tier can be a block")
        if self.tiers[0].block is not None and (self.by_period or self.pricing == "volume" or self.per_line):
            raise ValueError("a block cannot go with rate periods, volume pricing or per_line")
        return self

    @property
    def by_period(self) -> bool:
        return any(tier.rate and varies(tier.rate) for tier in self.tiers)


class Discount(Clause):
    """Percentages off the charges for time. The volume and term percentages add."""

    services: tuple[Code, ...]
    # From so many dollars a month; for a term of so many months.
    volume: dict[Amount, Percent] = {}
    term: dict[Months, Percent] = {}

    @model_validator(mode="after")
    def _never_above_the_whole(self) -> Self:
        if max(self.volume.values(), default=0) + max(self.term.values(), default=0) > 100:
            raise ValueError("the volume and term percentages can add up to more than 100")
        return self


class Termination(Clause):
    """This share of the year's average monthly billing, for each whole month left in the term."""

    percent: Percent


class Prepaid(Clause):
    # The service of a call whose switch names none.
    service: Code = "debit"
    payment_cap: Amount | None = None
    # The tariff's one-time charges that go with some ways of paying.
    payment_fees: tuple[Code, ...] = ()
    lapse_months: Months | None = None


class Plan(Clause):
    name: Name
    aliases: tuple[Code, ...] = ()
    existing_customers_only: bool = False
    monthly: PlanFee | None = None
    installation: PlanFee | None = None
    services: Services = {}
    # Groups of shared services that come with the plan. Its own services take their place.
    includes: tuple[Code, ...] = ()
    allowance: Allowance | None = None
    minimum: Minimum | None = None
    pool: Pool | None = None
    discount: Discount | None = None
    termination: Termination | None = None
    prepaid: Prepaid | None = None

    @property
    def by_the_line(self) -> bool:
        return any(rule and rule.per_line for rule in (self.monthly, self.installation, self.pool))

    def pools(self, service: str) -> bool:
        return self.pool is not None and service in self.pool.services


class CallRules(Part):
    """What holds for the calls of every plan."""

    key = "call_rules"

    # How each call's charge for time is brought to a whole cent.
    rounding: Literal["up", "down", "nearest"] = "nearest"
    # Where the payphone surcharge is, if not with each service's rates.
    payphone_section: str = Field(default="", max_length=40)
    # Each kind of call that prepaid plans refuse, with its numbers: X is any digit, and * any further digits.
    blocked: dict[Name, tuple[Annotated[str, Field(pattern=r"^[0-9X]+\*?$")], ...]] = {}


class Plans(Part):
    """A later version need list only the plans that change."""

    key = "plans"

    shared: dict[Code, Services] = {}
    offered: dict[Code, Plan]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        named: dict[tuple[str, ...], str] = {}
        for code, plan in self.offered.items():
            for name in (code, *plan.aliases):
                if named.setdefault(spelling(name), code) != code:
                    raise ValueError(f"{name} names both {named[spelling(name)]} and {code}")
            if problem := self._problem(plan):
                raise ValueError(f"{code} {problem}")
        return self

    def _problem(self, plan: Plan) -> str | None:
        if missing := [group for group in plan.includes if group not in self.shared]:
            return f"includes {missing[0]}, which is not under shared"
        services = self.services_of(plan)
        rules = (plan.allowance, plan.minimum, plan.pool, plan.discount)
        if missing := [code for rule in rules if rule for code in rule.services if code not in services]:
            return f"has a rule for {missing[0]}, which is not one of its services"
        if plan.prepaid and any((*rules, plan.monthly)):
            return "is prepaid, so it can have no monthly fee, allowance, minimum, pool or discount"
        for code, service in services.items():
            if plan.pools(code) and (service.timed or (plan.allowance and code in plan.allowance.services)):
                return f"pools {code}, so that service can have no rate or allowance of its own"
            if not plan.pools(code) and not service.timed and service.per_call is None:
                return f"has no price for {code}: give it per_minute, bands or per_call"
        return None

    def keeping(self, earlier: "Plans") -> "Plans":
        """This version, and those plans of another with its date that it neither lists nor contradicts."""
        kept = self
        for code, plan in earlier.offered.items():
            if code not in self.offered:
                shared = {group: earlier.shared[group] for group in plan.includes} | kept.shared
                with suppress(ValidationError):
                    kept = Plans.model_validate(dict(kept) | {"shared": shared, "offered": kept.offered | {code: plan}})
        return kept

    def services_of(self, plan: Plan) -> dict[str, Service]:
        included = {code: service for group in plan.includes for code, service in self.shared[group].items()}
        return included | plan.services
