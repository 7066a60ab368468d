"""Which PIU, PLU and PVU a bill uses."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import MAXYEAR, MINYEAR, date
from decimal import Decimal
from enum import StrEnum
from typing import Annotated, Self

from pydantic import Field, field_validator

from tariffs.engine.lines import Hold
from tariffs.engine.money import plain
from tariffs.engine.parts import Clause, Count, Part, Percent
from tariffs.engine.traffic import Direction


class FactorKind(StrEnum):
    PIU = "PIU"
    PSU = "PSU"
    PVU_C = "PVU-C"
    PVU = "PVU"
    PVU_P = "PVU-P"
    PVU_DEFAULT = "PVU-DEFAULT"
    PLU = "PLU"


class AppliesTo(StrEnum):
    """From the widest to the narrowest."""

    ALL = "all"
    ORIGINATING = "originating"
    TERMINATING = "terminating"
    TOLL_FREE = "8yy"


PIU_KINDS = (FactorKind.PIU, FactorKind.PSU)
# Those that can be for one kind of traffic or one trunk group.
USAGE_KINDS = (*PIU_KINDS, FactorKind.PLU)
# What a carrier may file for itself.
REPORTED_KINDS = (FactorKind.PVU_C, *USAGE_KINDS)
COMPANY_KINDS = (FactorKind.PVU_P, FactorKind.PVU_DEFAULT)


class PiuRule(Clause):
    default: Percent = Decimal(50)
    data_requests_per_year: Count = 1
    # Unknown terminating minutes beyond this share of all terminating minutes are intrastate.
    unknown_floor: Percent | None = None


class PvuRule(Clause):
    applies: bool = True
    # 47 CFR 51.913.
    applies_to: tuple[Direction, ...] = Field(default=(Direction.ORIGINATING,), min_length=1)

    @field_validator("applies_to", mode="before")
    @classmethod
    def _one_or_more(cls, value: object) -> object:
        return [value] if isinstance(value, str) else value

    def splits(self, direction: str) -> bool:
        return self.applies and direction in self.applies_to


class Reporting(Clause):
    """A report is due by this day of these months."""

    day: int = Field(default=15, ge=1, le=28)
    months: tuple[Annotated[int, Field(ge=1, le=12)], ...] = Field(default=(1, 4, 7, 10), min_length=1)

    def deadline(self, day: date) -> date:
        """The deadline that a report received on this day is for. Its quarter opens on the first of that month."""
        return max((each for each in self._deadlines(day) if each.replace(day=1) <= day), default=day)

    def next_deadline(self, day: date) -> date:
        return min(each for each in self._deadlines(day) if each.replace(day=1) > day)

    def _deadlines(self, near: date) -> list[date]:
        years = range(max(near.year - 1, MINYEAR), min(near.year + 1, MAXYEAR) + 1)
        return [date(year, month, self.day) for year in years for month in self.months]


class VerificationRule(Clause):
    per_year: Count = 2
    days: Count = 30


class FactorRules(Part):
    key = "factors"

    piu: PiuRule = PiuRule()
    pvu: PvuRule = PvuRule()
    reporting: Reporting = Reporting()
    verification: VerificationRule = VerificationRule()


USUAL_FACTOR_RULES = FactorRules(effective=date.min)


@dataclass(frozen=True, kw_only=True)
class FactorReport:
    kind: str
    percent: Decimal
    received: date
    applies_to: str = AppliesTo.ALL
    trunk_group: str = ""
    state: str = ""
    # An agreed PVU can be ordered to reach back to the bills dated from this day.
    adjusts_from: date | None = None
    id: int = 0

    def __str__(self) -> str:
        return f"{self.kind} of {plain(self.percent)}% received {self.received}"


@dataclass(frozen=True)
class Applied:
    """A factor as a bill uses it. `source` is reported, measured, agreed, formula or default."""

    name: str
    percent: Decimal
    source: str
    reason: str
    section: str

    def facts(self) -> dict[str, str]:
        return {**vars(self), "percent": plain(self.percent)}

    @classmethod
    def read(cls, facts: Mapping[str, str]) -> Self:
        return cls(facts["name"], Decimal(facts["percent"]), facts["source"], facts["reason"], facts["section"])


@dataclass(frozen=True, kw_only=True)
class Factors:
    """The factors in force for one account's bill."""

    reports: tuple[FactorReport, ...]
    bill_date: date
    state: str = ""
    rules: FactorRules = USUAL_FACTOR_RULES
    prefer_measured_piu: bool = False
    # The carrier has let a request to verify its PVU-C run out.
    unverified: bool = False

    def piu_report(self, direction: str, traffic: str, trunk_group: str = "") -> FactorReport | None:
        """The narrowest report in force."""
        return self._narrowest(PIU_KINDS, direction, traffic, trunk_group)

    def plu_report(self, direction: str, traffic: str, trunk_group: str = "") -> FactorReport | None:
        return self._narrowest([FactorKind.PLU], direction, traffic, trunk_group)

    def _narrowest(self, kinds: Iterable[str], direction: str, traffic: str, trunk_group: str) -> FactorReport | None:
        narrowness = list(AppliesTo).index
        matching = (
            report
            for report in self._in_force(kinds)
            if report.trunk_group in ("", trunk_group) and report.applies_to in (AppliesTo.ALL, direction, traffic)
        )
        return max(
            matching,
            key=lambda r: (bool(r.trunk_group), narrowness(AppliesTo(r.applies_to)), r.received, r.id),
            default=None,
        )

    def piu(self, direction: str, traffic: str, trunk_group: str = "", measured: int | None = None) -> Applied:
        section = self.rules.piu.section
        report = self.piu_report(direction, traffic, trunk_group)
        if measured is not None and (report is None or self.prefer_measured_piu):
            reason = "the interstate share of the period's originating regular time of known jurisdiction"
            return Applied("PIU", Decimal(measured), "measured", reason, section)
        if report is None:
            reason = "the tariff's default, as none was reported or could be measured"
            return Applied("PIU", self.rules.piu.default, "default", reason, section)
        percent = 100 - report.percent if report.kind == FactorKind.PSU else report.percent
        return Applied("PIU", percent, "reported", _as_reported(report), section)

    def plu(self, direction: str, traffic: str, trunk_group: str = "") -> Applied | None:
        """With no report, none of the unknown minutes is local."""
        report = self.plu_report(direction, traffic, trunk_group)
        return Applied("PLU", report.percent, "reported", _as_reported(report), "") if report else None

    def pvu(self, direction: str = Direction.ORIGINATING) -> Applied:
        section = self.rules.pvu.section
        reaching_back = (r for r in self.reports if r.adjusts_from and r.adjusts_from <= self.bill_date)
        agreed = self._latest([*self._in_force([FactorKind.PVU]), *reaching_back], direction)
        reported = self._latest(self._in_force([FactorKind.PVU_C]), direction)
        if agreed and (reported is None or reported.received <= agreed.received):
            return Applied("PVU", agreed.percent, "agreed", f"the agreed {agreed}", section)
        if reported and not self.unverified:
            ours = self._company(FactorKind.PVU_P, direction, "The carrier has reported a PVU-C")
            percent = reported.percent + ours.percent * (100 - reported.percent) / 100
            reason = f"PVU-C + PVU-P × (1 − PVU-C), from the {reported} and the {ours}"
            return Applied("PVU", percent, "formula", reason, section)
        why = "has not verified its PVU-C in time" if reported else "had reported no PVU-C before the bill date"
        default = self._company(FactorKind.PVU_DEFAULT, direction, f"The carrier {why}")
        reason = f"the {default.state or 'national'} {default}, as the carrier {why}"
        return Applied("PVU", default.percent, "default", reason, section)

    def _company(self, kind: FactorKind, direction: str, why: str) -> FactorReport:
        reports = self._in_force([kind])
        for state in (self.state, ""):
            if report := self._latest((r for r in reports if r.state == state), direction):
                return report
        which = f"{kind} for {direction} traffic" if direction == Direction.TERMINATING else kind
        raise Hold(f"{why}, and no {which} received before {self.bill_date} is on file. Load one.")

    def _latest(self, reports: Iterable[FactorReport], direction: str) -> FactorReport | None:
        """Where the PVU splits terminating minutes, one direction's report beats one for all from the same day."""
        by_direction = self.rules.pvu.splits(Direction.TERMINATING)
        return max(
            (report for report in reports if report.applies_to in (AppliesTo.ALL, direction)),
            key=lambda report: (report.received, by_direction and report.applies_to == direction, report.id),
            default=None,
        )

    def _in_force(self, kinds: Iterable[str]) -> list[FactorReport]:
        # A factor applies from the first bill dated after the day it came (Cox §2.20.7, §3.6.3.6).
        return [report for report in self.reports if report.kind in kinds and report.received < self.bill_date]


def _as_reported(report: FactorReport) -> str:
    trunks = f" on trunk group {report.trunk_group}" if report.trunk_group else ""
    return f"the carrier's {report}, for {report.applies_to} traffic{trunks}"
