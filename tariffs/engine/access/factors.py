"""Which PIU and PVU a bill uses."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import MAXYEAR, MINYEAR, date
from decimal import Decimal
from enum import StrEnum
from typing import Annotated

from pydantic import Field

from tariffs.engine.lines import Hold
from tariffs.engine.money import plain
from tariffs.engine.parts import Clause, Count, Part, Percent


class FactorKind(StrEnum):
    PIU = "PIU"
    PSU = "PSU"
    PVU_C = "PVU-C"
    PVU = "PVU"
    PVU_P = "PVU-P"
    PVU_DEFAULT = "PVU-DEFAULT"


class AppliesTo(StrEnum):
    """From the widest to the narrowest."""

    ALL = "all"
    ORIGINATING = "originating"
    TERMINATING = "terminating"
    TOLL_FREE = "8yy"


PIU_KINDS = (FactorKind.PIU, FactorKind.PSU)
# What a carrier may file for itself.
REPORTED_KINDS = (FactorKind.PVU_C, *PIU_KINDS)
COMPANY_KINDS = (FactorKind.PVU_P, FactorKind.PVU_DEFAULT)


class PiuRule(Clause):
    default: Percent = Decimal(50)
    data_requests_per_year: Count = 1


class PvuRule(Clause):
    applies: bool = True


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
        narrowness = list(AppliesTo).index
        matching = (
            report
            for report in self._in_force(PIU_KINDS)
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
        scope = f"{report.applies_to} traffic" + (f" on trunk group {trunk_group}" if report.trunk_group else "")
        return Applied("PIU", percent, "reported", f"the carrier's {report}, for {scope}", section)

    def pvu(self) -> Applied:
        section = self.rules.pvu.section
        agreed = self._agreed()
        reported = _latest(self._in_force([FactorKind.PVU_C]))
        if agreed and (reported is None or reported.received <= agreed.received):
            return Applied("PVU", agreed.percent, "agreed", f"the agreed {agreed}", section)
        if reported and not self.unverified:
            ours = self._company(FactorKind.PVU_P, "The carrier has reported a PVU-C")
            percent = reported.percent + ours.percent * (100 - reported.percent) / 100
            reason = f"PVU-C + PVU-P × (1 − PVU-C), from the {reported} and the {ours}"
            return Applied("PVU", percent, "formula", reason, section)
        why = "has not verified its PVU-C in time" if reported else "had reported no PVU-C before the bill date"
        default = self._company(FactorKind.PVU_DEFAULT, f"The carrier {why}")
        reason = f"the {default.state or 'national'} {default}, as the carrier {why}"
        return Applied("PVU", default.percent, "default", reason, section)

    def _agreed(self) -> FactorReport | None:
        reaching_back = (r for r in self.reports if r.adjusts_from and r.adjusts_from <= self.bill_date)
        return _latest([*self._in_force([FactorKind.PVU]), *reaching_back])

    def _company(self, kind: FactorKind, why: str) -> FactorReport:
        reports = self._in_force([kind])
        for state in (self.state, ""):
            if report := _latest(r for r in reports if r.state == state):
                return report
        raise Hold(f"{why}, and no {kind} received before {self.bill_date} is on file. Load one.")

    def _in_force(self, kinds: Iterable[str]) -> list[FactorReport]:
        # A factor applies from the first bill dated after the day it came (Cox §2.20.7, §3.6.3.6).
        return [report for report in self.reports if report.kind in kinds and report.received < self.bill_date]


def _latest(reports: Iterable[FactorReport]) -> FactorReport | None:
    return max(reports, key=lambda report: (report.received, report.id), default=None)
