"""Prices that were found to be wrong after they were billed: one is put right, and one waits for staff."""

from settlement.billing import decisions
from settlement.billing.models import Difference
from settlement.jobs.demo.access import ALDER_EAST, FIR
from settlement.jobs.demo.story import MONTHS, Story
from tariffs.engine.calendar import DAY

FACTORS = "account,factor,percent,received"


def tell(story: Story) -> None:
    story.shows[FIR.ban] += "; a factor found late, and put right"
    story.send(story.month(4, 14), "factors-found.csv", FACTORS, [(FIR.ban, "PIU", "34%", story.month(3, 20))])
    story.on(story.month(4, 15), lambda: decisions.accept(Difference.objects.filter(account__ban=FIR.ban)))
    story.shows[ALDER_EAST.ban] += "; an invoice out of date"
    mislaid = (ALDER_EAST.ban, "PSU", "55%", story.month(MONTHS) - 10 * DAY)
    story.send(story.month(MONTHS), "factors-mislaid.csv", FACTORS, [mislaid])
