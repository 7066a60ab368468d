"""Four invented retail customers, one for each family of calling plans."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from django.utils import timezone

from accounts.models import Account
from settlement.billing import prepaid
from settlement.jobs.demo.story import MONTHS, Story
from tariffs.engine.calendar import DAY, month_of

TOLL = "account,start,seconds,service,calling,called,payphone"


class Customer(NamedTuple):
    ban: str
    name: str
    tariff: str
    plan: str
    shows: str
    # A month's calls, by service.
    calls: dict[str, int]
    lines: int = 1
    term_months: int | None = None
    adp: int | None = None


ANYTIME_CALLS = {"outbound": 110, "inbound": 12, "calling-card": 3, "directory": 2}
BAKERY = Customer(
    "TOLL-0001", "Poplar Bakery", "CBTS-OK-4", "business-anytime-500", "included minutes; card calls", ANYTIME_CALLS
)
FREIGHT = Customer(
    "TOLL-0002", "Larch Freight", "CBTS-OK-4", "network-plus", "volume and term discounts", {"outbound": 90}, 1, 36
)
NURSERY = Customer(
    "TOLL-0003", "Maple Seed Catalog", "ATT-OK-WATS", "800-service", "WATS hours by rate period", {"inbound": 150}
)
FAMILY = Customer(
    "TOLL-0004", "Olive Reyes", "PRODIGY-OK-1", "prepaid-collect-jail", "a prepaid statement", {"collect": 12}, adp=420
)
CUSTOMERS = (BAKERY, FREIGHT, NURSERY, FAMILY)


def tell(story: Story) -> None:
    story.shows |= {each.ban: each.shows for each in CUSTOMERS}
    start, brought_over = story.month(0), story.month(-4)
    accounts = [(each.ban, each.name, each.tariff, 1, start) for each in CUSTOMERS]
    story.send(start, "accounts-toll.csv", "account,carrier,tariff,bill_day,start", accounts)
    plans = [(each.ban, each.plan, brought_over, each.lines, each.term_months, each.adp) for each in CUSTOMERS]
    plans.append((BAKERY.ban, "toll-free", story.month(0, 12), 1, None, None))
    story.send(start, "subscriptions.csv", "account,plan,start,lines,term_months,adp", plans)
    story.send(start, "taxes.csv", "tax,effective,percent", [("Oklahoma USF (invented rate)", start, "2%")])
    story.on(story.month(MONTHS - 1, 2), lambda: _switch_calls(story.month(MONTHS - 1, 2)))
    for number in range(MONTHS):
        month = story.month(number)
        payment = [(FAMILY.ban, month, 20, f"CARD-{month:%Y%m}")]
        story.send(month, f"payments-prepaid-{month:%Y-%m}.csv", "account,received,amount,reference", payment)
        calls = sorted(call for each in CUSTOMERS for call in _calls(story, each, month))
        story.send(story.month(number + 1), f"toll-{month:%Y-%m}.csv", TOLL, calls)


def _switch_calls(day: date) -> None:
    """The jail's switch asks before each call. The second is not accepted."""
    account = Account.objects.get(ban=FAMILY.ban)
    for hour, seconds in ((10, 200), (18, 0)):
        now = timezone.make_aware(datetime.combine(day, time(hour)))
        leave = prepaid.authorize(account, prepaid.Attempt(called="4055550104", minutes=15), now)
        prepaid.finish(leave, seconds, now + timedelta(seconds=seconds))


def _calls(story: Story, customer: Customer, month: date) -> Iterator[tuple[object, ...]]:
    pick, own = story.random.randrange, f"40555501{customer.ban[-2:]}"
    longest = 1800 if customer is NURSERY else 700
    for service, count in customer.calls.items():
        for _ in range(count):
            day = month + pick(month_of(month).days) * DAY
            start = datetime.combine(day, time(pick(7, 21), pick(60), pick(60)))
            other = "411" if service == "directory" else f"91855501{pick(100):02}"
            numbers = (other, own) if service in ("inbound", "collect") else (own, other)
            payphone = "yes" if service == "calling-card" and pick(2) else ""
            yield customer.ban, start, 25 if service == "directory" else pick(10, longest), service, *numbers, payphone
