"""The `ref` of an access line, which names the usage that is billed, and corrected, as one."""

from datetime import date
from typing import NamedTuple

from tariffs.engine.access.groups import GroupKey, Usage
from tariffs.engine.lines import Line
from tariffs.engine.traffic import TrafficKey, key_values

USAGE_REF = "usage:"


class UsageRef(NamedTuple):
    """A period, then a `TrafficKey`."""

    own_bill_date: date
    end_office: str
    direction: str
    routing: str
    traffic: str


def usage_ref(own_bill_date: date, usage: Usage | GroupKey | TrafficKey | Line) -> str:
    return period_prefix(own_bill_date) + ":".join(key_values(usage))


def period_prefix(own_bill_date: date) -> str:
    return f"{USAGE_REF}{own_bill_date}:"


def read_usage_ref(ref: str) -> UsageRef:
    day, _, group = ref.removeprefix(USAGE_REF).partition(":")
    return UsageRef(date.fromisoformat(day), *group.rsplit(":", len(TrafficKey._fields) - 1))


def ref_bill_date(ref: str) -> date:
    return date.fromisoformat(ref.removeprefix(USAGE_REF).partition(":")[0])
