"""Eight long-distance carriers, each of which shows a rule of switched access billing. All of it is invented."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from accounts.models import Account, Company
from settlement.intake.profiles import save_profile
from settlement.intake.reader.shapes import Profile
from settlement.jobs.demo.story import MONTHS, Story
from tariffs.engine.calendar import DAY, month_of
from tariffs.models import Tariff

USAGE = "account,date,end_office,direction,routing,traffic,jurisdiction,minutes,queries"
REDBUD, SAGE, TANDEM = "RDBDOKXADS0", "SAGEOKXADS0", "PRAROKXA01T"
INTERSTATE, MILEAGE, ILEC = "INVENTED-FCC", "INVENTED-FCC-MILEAGE", "INVENTED-ILEC"
SINCE = "2021-07-01"


class Customer(NamedTuple):
    ban: str
    carrier: str
    cic: str
    daily_minutes: int
    shows: str
    bill_day: int = 1
    interstate_tariff: str = INTERSTATE
    contract: bool = False
    # Whether the switch tells the jurisdiction of its originating calls.
    measured: bool = False


ALDER = Customer("405-0001", "Alder Long Distance", "9101", 9000, "contract discount; PVU formula", 16, contract=True)
ALDER_EAST = Customer("405-0002", ALDER.carrier, "9102", 2500, "a carrier's second BAN; bill day 31", 31)
BIRCH = Customer("405-0003", "Birch Communications", "9103", 5000, "reported PIU, renewed; late usage")
CEDAR = Customer("405-0004", "Cedar Télécom", "9104", 4000, "measured PIU; a corrected report", measured=True)
DOGWOOD = Customer("405-0005", "Dogwood Toll Free", "9105", 3000, "8YY minutes and queries; agreed PVU")
ELM = Customer("405-0006", "Elm Networks", "9106", 3500, "per-mile transport; default factors", 1, MILEAGE)
FIR = Customer("405-0007", "Fir Carrier Services", "9107", 12000, "top discount tier and ILEC floor", contract=True)
GINKGO = Customer("405-0008", "Ginkgo Voice", "9108", 1200, "usage from suspense; usage past 120 days")
HAZEL = Customer("405-0009", "Hazel Connect", "9109", 800, "a bill held for want of a rate", 1, "")
FROM_THE_START = (ALDER, ALDER_EAST, BIRCH, CEDAR, DOGWOOD, ELM, FIR)


def tell(story: Story) -> None:
    story.shows |= {customer.ban: customer.shows for customer in (*FROM_THE_START, GINKGO, HAZEL)}
    story.on(story.month(0), _set_up_company)
    _rates(story)
    story.on(story.month(0), _name_tariffs)
    _network(story)
    _accounts(story, story.month(0), "accounts.csv", FROM_THE_START, start=0)
    _accounts(story, story.month(1, 20), "accounts-ginkgo.csv", [GINKGO], start=0)
    _accounts(story, story.month(5), "accounts-hazel.csv", [HAZEL], start=5)
    _factors(story)
    _purchases(story)
    _reports(story)
    _mishaps(story)
    _supplier(story)
    story.shows[FIR.ban] += "; a bill to approve"
    story.on(story.month(MONTHS), _ask_for_approval)


def _set_up_company() -> None:
    Company.objects.create(
        name="Prairie Signal Telephone (invented)",
        ocn="000X",
        address="100 Switchboard Avenue\nRedbud, OK 73000",
        remit_to="Prairie Signal Telephone\nP.O. Box 100\nRedbud, OK 73000",
        email="billing@prairie-signal.example",
        phone="405-555-0100",
    )


def _name_tariffs() -> None:
    for number, code in enumerate((INTERSTATE, MILEAGE), 1):
        Tariff.objects.filter(code=code).update(
            name="Interstate Access", filing=f"F.C.C. Tariff No. {number} (invented)"
        )


def _rates(story: Story) -> None:
    header = "tariff,element,unit,jurisdiction,direction,routing,traffic,rate,effective,section"
    switching = [
        ("Local switching", "minute", "interstate", "originating", "", "regular", "0.0041", SINCE, "6.1"),
        ("Local switching", "minute", "interstate", "originating", "", "8yy", "0", SINCE, "6.1"),
        ("Local switching", "minute", "interstate", "terminating", "", "", "0", SINCE, "6.1"),
        ("8YY query", "query", "interstate", "", "", "", "0.0002", SINCE, "6.3"),
    ]
    rows = [
        *((tariff, *row) for tariff in (INTERSTATE, MILEAGE) for row in switching),
        (INTERSTATE, "Tandem transport", "minute", "interstate", "", "tandem", "", "0.001", SINCE, "6.2"),
        (MILEAGE, "Tandem facility", "minute_mile", "interstate", "", "tandem", "", "0.00003", SINCE, "6.2"),
        (ILEC, "Switched access", "minute", "", "", "", "", "0.0052", SINCE, ""),
        (ILEC, "Switched access", "minute", "intrastate", "originating", "", "regular", "0.0095", SINCE, ""),
        (ILEC, "8YY query", "query", "", "", "", "", "0.00015", SINCE, ""),
    ]
    story.send(story.month(0), "rates.csv", header, rows)
    cut = (INTERSTATE, *switching[0][:-3], "0.0036", story.month(3, 20), "6.1")
    story.send(story.month(3), "rates-change.csv", header, [cut])


def _network(story: Story) -> None:
    offices = [(REDBUD, "Redbud", 7947, 4373), (SAGE, "Sage Creek", 7902, 4318), (TANDEM, "Prairie tandem", 7960, 4340)]
    story.send(story.month(0), "end-offices.csv", "clli,name,v,h", offices)
    routes = [(REDBUD, "tandem", TANDEM, "100%"), (SAGE, "tandem", TANDEM, "62%")]
    story.send(story.month(0), "routes.csv", "end_office,routing,far_end,billing_percent", routes)


def _accounts(story: Story, day: date, name: str, customers: Sequence[Customer], start: int) -> None:
    header = "account,carrier,cic,tariff,interstate_tariff,ilec_tariff,bill_day,start,contract_start,email,address,acna"
    rows = [
        (
            *(each.ban, each.carrier, each.cic, "COX-OK-2", each.interstate_tariff, ILEC, each.bill_day),
            *(story.month(start), story.month(-12) if each.contract else ""),
            f"payables@{each.carrier.split()[0].lower()}.example",
            f"Access Bill Payables\n{each.cic[1:]} Example Street\nAnytown, OK 73000",
            f"Z{each.carrier[:2].upper()}",
        )
        for each in customers
    ]
    story.send(day, name, header, rows)


def _factors(story: Story) -> None:
    header, first = "account,factor,percent,received,applies_to,state", story.month(0)
    rows = [
        ("", "PVU-P", "10%", first, "", ""),
        ("", "PVU-DEFAULT", "25%", first, "", "OK"),
        (ALDER.ban, "PIU", "35%", first, "all", ""),
        (ALDER.ban, "PVU-C", "40%", first, "", ""),
        (ALDER_EAST.ban, "PSU", "60%", first, "all", ""),
        (BIRCH.ban, "PIU", "45%", first, "all", ""),
        (BIRCH.ban, "PIU", "80%", first, "terminating", ""),
        (BIRCH.ban, "PVU-C", "20%", first, "", ""),
        (DOGWOOD.ban, "PIU", "50%", first, "all", ""),
        (DOGWOOD.ban, "PIU", "75%", first, "8yy", ""),
        (DOGWOOD.ban, "PVU", "30%", first, "", ""),
        (FIR.ban, "PIU", "30%", first, "all", ""),
        (FIR.ban, "PVU-C", "15%", first, "", ""),
    ]
    story.send(first, "factors.csv", header, rows)
    renewed = story.month(4, 10)
    rows = [
        (ALDER.ban, "PIU", "38%", renewed, "all", ""),
        (ALDER.ban, "PVU-C", "42%", renewed, "", ""),
        (BIRCH.ban, "PIU", "52%", renewed, "all", ""),
        (BIRCH.ban, "PVU-C", "24%", renewed, "", ""),
    ]
    story.send(renewed, "factors-renewed.csv", header, rows)


def _purchases(story: Story) -> None:
    """Alder's grow from the 20% tier into the 35% one."""
    rows = [
        (customer.carrier, f"{story.month(month):%Y-%m}", amount)
        for month in range(-4, MONTHS)
        for customer, amount in ((ALDER, 930_000 + 45_000 * month), (FIR, 2_600_000))
    ]
    story.send(story.month(0), "purchases.csv", "carrier,month,amount", rows)


def _reports(story: Story) -> None:
    """The switch reports each half month, on the day after it."""
    for month in range(MONTHS + 1):
        middle, end = story.month(month, 15), month_of(story.month(month)).last
        customers = (*FROM_THE_START, GINKGO, *([HAZEL] if month >= 5 else []))
        for first, last in ((story.month(month), middle), (middle + DAY, end)):
            days = [first + DAY * n for n in range((last - first).days + 1)]
            rows = [row for customer in customers for day in days for row in _traffic(story, customer, day)]
            story.send(last + DAY, f"usage-{last}.csv", USAGE, rows)


def _traffic(story: Story, customer: Customer, day: date) -> Iterator[tuple[object, ...]]:
    known = ("interstate", "intrastate") if customer.measured else ("",)
    streams = [
        *((REDBUD, "originating", "direct", "regular", jurisdiction, 100 // len(known)) for jurisdiction in known),
        (SAGE, "originating", "tandem", "regular", "", 45),
        (SAGE, "terminating", "tandem", "regular", "", 70),
    ]
    if customer in (DOGWOOD, FIR):
        streams.append((REDBUD, "originating", "tandem", "8yy", "", 90))
    for *group, percent in streams:
        weekday_percent = 60 if day.weekday() >= 5 else 100
        minutes = customer.daily_minutes * percent * weekday_percent * story.random.randint(85, 115) // 100**3
        yield (customer.ban, day, *group, minutes, minutes // 3 if "8yy" in group else "")


def _mishaps(story: Story) -> None:
    late = (BIRCH.ban, story.month(3, 9), SAGE, "originating", "direct", "regular", "", 18_400, "")
    story.send(story.month(4, 12), "usage-late.csv", USAGE, [late])
    corrected = (CEDAR.ban, story.month(4, 8), SAGE, "originating", "tandem", "regular", "", 310, "")
    story.send(story.month(5, 9), "usage-corrected.csv", USAGE, [corrected], "--replace")
    too_late = (GINKGO.ban, story.month(0, 12), SAGE, "originating", "direct", "regular", "", 5_200, "")
    unknown = ("405-0099", story.month(5, 12), REDBUD, "terminating", "tandem", "regular", "", 2_750, "")
    story.send(story.month(5, 25), "usage-found.csv", USAGE, [too_late, unknown])


def _supplier(story: Story) -> None:
    """A tandem operator's report, in its own words, which a source profile maps."""
    columns = {"Cust": "account", "Svc day": "date", "Sw": "end_office", "Leg": "direction", "Qty": "minutes"}
    legs = {"direction": {"A": "originating", "Z": "terminating"}}
    profile = Profile(name="Tandem report", kind="usage", columns=columns, values=legs, constants={"routing": "tandem"})
    story.on(story.month(5, 10), lambda: save_profile(profile))
    rows = [(FIR.ban, story.month(5, day), REDBUD, "Z", 400 + day) for day in (7, 8, 9)]
    story.send(story.month(5, 10), "tandem-report.csv", ",".join(columns), rows)


def _ask_for_approval() -> None:
    account = Account.objects.get(ban=FIR.ban)
    account.needs_approval = True
    account.save()
