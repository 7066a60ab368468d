"""Customers' people use the portal."""

from decimal import Decimal

from django.core.files.base import ContentFile

from accounts.models import Account, Factor, User
from settlement.jobs.carriers import filings, rebuttals, verifications
from settlement.jobs.demo import circuits, starters, toll
from settlement.jobs.demo.access import ALDER, ALDER_EAST, BIRCH, Customer
from settlement.jobs.demo.story import MONTHS, Story
from tariffs.engine.calendar import DAY

USERS = {
    "alder": ALDER.ban,
    "birch": BIRCH.ban,
    "tamarack": circuits.BAN,
    "poplar": toll.BAKERY.ban,
    "olive": toll.FAMILY.ban,
}
STUDY = b"month,originating_intrastate_minutes,ending_in_ip\n1,48210,14945\n2,47630,14766\n3,50120,15537\n"


def tell(story: Story) -> None:
    story.on(story.month(0), lambda: _add_users(USERS))
    story.on(story.month(starters.FIRST_MONTH), lambda: _add_users({"nutmeg": starters.NEIGHBOUR}))
    story.on(story.month(4, 22), lambda: _file(story))
    story.on(story.month(MONTHS - 1, 3), lambda: _rebut(story))
    story.on(story.month(3, 6), lambda: _verify(story))
    story.on(story.today - 2 * DAY, lambda: _ask(story))


def _account(customer: Customer) -> Account:
    return Account.objects.get(ban=customer.ban)


def _add_users(bans: dict[str, str]) -> None:
    for name, ban in bans.items():
        User.objects.create_user(name, f"clerk@{name}.example", carrier=Account.objects.get(ban=ban).carrier)


def _file(story: Story) -> None:
    account = _account(ALDER_EAST)
    report = Factor(account=account, kind="PVU-C", percent=Decimal(31), basis="Three months of call detail (invented).")
    filings.file_factors(account.carrier, [report], story.month(4, 22), ContentFile(STUDY, "traffic-study.csv"))


def _rebut(story: Story) -> None:
    reason = "More of our customers have moved to IP service than the formula allows for (invented)."
    rebuttals.file(_account(BIRCH), story.month(MONTHS - 1, 3), Decimal(38), reason, None, story.month(4))


def _verify(story: Story) -> None:
    request = verifications.ask(_account(BIRCH), "PVU-C", story.month(3, 6), "How did you arrive at 20%?")
    study = ContentFile(STUDY, "birch-study.csv")
    verifications.answer_as_carrier(request, story.month(3, 6), "From this sample of our calls (invented).", study)
    verifications.accept_answer(request, story.month(3, 6), "Thank you. The figure stands.")


def _ask(story: Story) -> None:
    reason = "Please send the traffic study behind your latest PVU-C."
    verifications.ask(_account(ALDER_EAST), "PVU-C", story.today - 2 * DAY, reason)
