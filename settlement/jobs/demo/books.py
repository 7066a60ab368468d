"""The company moves in with what two carriers still owed, and closes each month but the last."""

from functools import partial

from recordkeeping.history import acting_as
from settlement.jobs.closing.operations import close_month, reopen_month
from settlement.jobs.demo.access import ALDER, CEDAR
from settlement.jobs.demo.story import MONTHS, Story


def tell(story: Story) -> None:
    story.shows[CEDAR.ban] += "; balances brought in"
    rows = [
        (ALDER.ban, "AB-20417", story.month(-1, 16), story.month(0, 16), "3184.52"),
        (CEDAR.ban, "AB-20371", story.month(-2), story.month(-1), "412.80"),
        (CEDAR.ban, "AB-20409", story.month(-1), story.month(0), "1296.07"),
    ]
    story.send(story.month(0), "balances.csv", "account,invoice,bill_date,due,amount", rows)
    for month in range(MONTHS - 1):
        story.on(story.month(month + 1, 10), partial(_close, story, month))
    story.on(story.month(3, 11), partial(_close_again, story, 2))


def _close(story: Story, month: int) -> None:
    with acting_as("billing"):
        close_month(story.month(month), story.month(month + 1, 10))


def _close_again(story: Story, month: int) -> None:
    with acting_as("admin"):
        reopen_month(story.month(month), "The accountant asked us to check a deposit.")
    _close(story, month)
