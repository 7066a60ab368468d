"""A carrier that is billed straight from the switch's call records. Every number is an invented 555-01XX one."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta

from settlement.jobs.demo.access import ILEC, INTERSTATE, REDBUD, SAGE
from settlement.jobs.demo.story import MONTHS, Story
from tariffs.engine.calendar import DAY, month_of

BAN, CIC = "405-0010", "9110"
CALLS = "call_id,trunk_group,start,seconds,calling,called,direction,answered,lrn"
CALLS_A_DAY = 60
# Oklahoma, other states, Puerto Rico, Canada and toll-free.
FAR_CODES = ("405", "918", "580", "918", "214", "316", "212", "787", "416", "800")


def tell(story: Story) -> None:
    story.shows[BAN] = "billed from call records; duplicates and rejects"
    first = story.month(3)
    header = "account,carrier,cic,tariff,interstate_tariff,ilec_tariff,bill_day,start,email"
    account = (BAN, "Juniper Long Lines", CIC, "COX-OK-2", INTERSTATE, ILEC, 1, first, "payables@juniper.example")
    story.send(first, "accounts-juniper.csv", header, [account])
    groups = [("2101", REDBUD, CIC, "direct"), ("2102", SAGE, CIC, "tandem")]
    story.send(first, "trunk-groups.csv", "trunk_group,end_office,cic,routing", groups)
    resent: list[tuple[object, ...]] = []
    for month in range(3, MONTHS):
        days = month_of(story.month(month))
        calls = [call for n in range(days.last.day) for call in _calls(story, days.first + DAY * n)]
        faulty = [(*calls[0][:3], "1O5", *calls[0][4:]), ("lost-1", "2199", *calls[0][2:])] if month == 5 else []
        story.send(days.last + DAY, f"calls-{days.first:%Y-%m}.csv", CALLS, [*resent, *calls, *faulty])
        # The switch repeats the end of each month's file at the start of the next.
        resent = calls[-5:]


def _calls(story: Story, day: date) -> Iterator[tuple[object, ...]]:
    pick = story.random
    for number in range(CALLS_A_DAY):
        start = datetime.combine(day, time(7)) + timedelta(seconds=number * 840 + pick.randrange(840))
        near, far = (f"{code}55501{pick.randrange(100):02}" for code in ("405", pick.choice(FAR_CODES)))
        answered = pick.random() < 0.8
        seconds = pick.randrange(20, 1500) if answered else 0
        outward = far.startswith("800") or pick.random() < 0.6
        ends = (near, far, "originating") if outward else (far, near, "terminating")
        # A Texas number that has moved to Tulsa.
        lrn = "9185550100" if outward and far.startswith("21455501") and far.endswith("7") else ""
        group = pick.choice(("2101", "2102"))
        yield (f"{day:%y%m%d}-{number}", group, start, seconds, *ends, "yes" if answered else "no", lrn)
