from datetime import date, datetime
from functools import cache
from pathlib import Path
from textwrap import dedent
from zoneinfo import ZoneInfo

import tariffs
from tariffs.engine.calendar import Period
from tariffs.engine.filing import read_filing
from tariffs.engine.lines import total
from tariffs.engine.toll.catalog import Catalog
from tariffs.engine.toll.month import rate_period
from tariffs.engine.toll.values import Call, Enrollment

CENTRAL = ZoneInfo("America/Chicago")
MARCH = Period(date(2026, 3, 1), date(2026, 3, 31))
MONDAY_MORNING = "2026-03-02 09:00:00"


def parts_of(text):
    return read_filing(f"code: MINE\n{dedent(text)}").parts


@cache
def shipped_parts(code):
    return read_filing((Path(tariffs.__file__).parent / "library" / f"{code.lower()}.yaml").read_text()).parts


@cache
def shipped(code):
    return Catalog(code, shipped_parts(code))


def amended(code, text):
    return Catalog(code, [*shipped_parts(code), *parts_of(text)])


def call(seconds, service="outbound", start=MONDAY_MORNING, **facts):
    return Call(datetime.fromisoformat(start).replace(tzinfo=CENTRAL), int(seconds * 1000), service, **facts)


def enrolled(plan, id=1, start=date(2026, 1, 1), **facts):
    return Enrollment(id, plan, start, **facts)


def charged(catalog, enrollments, calls, period=MARCH):
    lines, _ = rate_period(catalog, enrollments, period, sorted(calls, key=lambda each: each.start))
    return str(total(lines))
