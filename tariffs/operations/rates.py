"""Putting usage rates on file."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any, Literal

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from recordkeeping.errors import AlreadyBilled, Refusal, ReplaceOrAdd
from recordkeeping.prepared import Update, prepared_update
from tariffs.engine.calendar import DAY
from tariffs.engine.names import squeeze
from tariffs.engine.rates import ALL, RateTable, UsageRate, row_problems
from tariffs.engine.wider import OlderRows, answers
from tariffs.engine.wording import first_few
from tariffs.models import RATE_KEY, SHIPPED, Rate, Tariff

Change = Literal["added", "changed", "unchanged"]
# The names in a row that must be spelled as the tariff already has them.
NAMES = ("element", "zone", "segment")


class WiderRate(ReplaceOrAdd):
    """A new row would lose to narrower ones, and might charge traffic that its element never charged."""


class NewRates:
    """The rows of one file or form for one tariff. Make it before any of them is recorded."""

    def __init__(
        self, tariff: Tariff, rates: Sequence[UsageRate], *, replace: bool = False, add: bool = False, but: Any = None
    ) -> None:
        """`but` is the id of a row on file that is being edited."""
        self.replace, self.add = replace, add
        self._older = OlderRows(_own_table(tariff, but), rates)

    def rows_for(self, rate: UsageRate) -> list[UsageRate]:
        """What to record for one of them: itself, unless it is wider than older rows and replaces their prices."""
        if problems := row_problems(rate):
            raise Refusal(f"{rate.element}: {' '.join(problems.values())}")
        if self.add or not (narrower := self._older.narrower_than(rate)):
            return [rate]
        if self.replace:
            return self._older.replacing(rate)
        named = first_few([f"{old.applies_to} ({old.price} from {old.effective})" for old in narrower])
        raise WiderRate(
            f"{rate.tariff}, {rate.element}: the new rate for {rate.applies_to} ({rate.price} from {rate.effective}) "
            f"is wider than what is on file for {named}, and would lose to that. Choose replace (--replace) to give "
            "the new price to all that the element already charges there, or add (--add) to keep the narrower rates "
            "and charge the rest of the traffic too."
        )


@transaction.atomic
def record_rates(
    tariff: Tariff, rates: Sequence[UsageRate], source: str, *, replace: bool = False, add: bool = False
) -> Counter[Change]:
    """The rates of one tariff file or filing, all or none."""
    new = NewRates(tariff, rates, replace=replace, add=add)
    changes = Counter(record_rate(tariff, row, source, replace=replace) for rate in rates for row in new.rows_for(rate))
    check_rates(tariff)
    return changes


@transaction.atomic
def record_rate(
    tariff: Tariff, rate: UsageRate, source: str, *, replace: bool = False, keep_until: bool = False
) -> Change:
    """Add a rate, or correct the one for the same traffic and date. Call `check_rates` before committing.

    With `keep_until`, a last day that is on file stays.
    """
    new = Rate.of(tariff, rate, source)
    _spell(new, Rate.objects.filter(superseded_at=None))
    _retire_unpriced(new)
    standing = _twins(new).select_for_update().first()
    if standing is None:
        new.save()
        return "added"
    new.section = new.section or standing.section
    if keep_until:
        new.until_date = standing.until_date
    if new.rate is None and not new.mirrors and standing.mirrors == ALL:
        # The plain word is how the row was first written, and still means what it did.
        new.mirrors, new.all_assumed = ALL, standing.all_assumed
    was, now = ((each.unit, each.rate, squeeze(each.mirrors), each.unpriced) for each in (standing, new))
    same_figure, figure = was == now, {"unit", "rate", "mirrors", "unpriced"}
    changed = {"section", "until_date", "all_assumed"} | (set() if same_figure else figure)
    same = all(getattr(new, name) == getattr(standing, name) for name in changed)
    # An upgrade leaves a user's own figure alone.
    if same or (source == SHIPPED and standing.source != SHIPPED):
        return "unchanged"
    if standing.billed and not same_figure:
        if not replace:
            raise AlreadyBilled(
                f"{standing} has been billed. Give the new rate a later effective date, "
                "or load it as a replacement if the billed one was wrong."
            )
        standing.superseded_at = timezone.now()
        standing.save()
        new.save()
    else:
        for name in (*changed, "source"):
            setattr(standing, name, getattr(new, name))
        standing.save()
    return "changed"


def _retire_unpriced(new: Rate) -> None:
    """Rows that waited for this figure go. One from an earlier day stays, to hold the days that still have none."""
    if new.unpriced:
        return
    given, others = new.frozen(""), new.tariff.rates.exclude(pk=new.pk)
    rows = list(others.filter(unpriced=True))
    starts_sooner = bool(rows) and not others.filter(effective_date__lte=given.effective).exists()
    for waiting in rows:
        if starts_sooner:
            # Or the tariff's new first days would be billed without this element.
            waiting.effective_date = given.effective
            waiting.save()
        row = waiting.frozen("")
        if not answers(given, row) or (given.until or date.max) < row.effective:
            continue
        new.section = new.section or waiting.section
        if row.effective >= given.effective:
            waiting.delete()
        elif row.slot != given.slot and (row.until or date.max) >= given.effective:
            # Being narrower, it would go on winning.
            waiting.until_date = given.effective - DAY
            waiting.save()


def _twins(rate: Rate) -> QuerySet[Rate]:
    return Rate.objects.filter(superseded_at=None, **{name: getattr(rate, name) for name in RATE_KEY})


def _spell(rate: Rate, others: QuerySet[Rate]) -> None:
    """Every element that matches is charged, so a second spelling of one would bill its minutes twice."""
    rows = others.filter(tariff__in=rate.tariff.lineage()).order_by()
    for field in NAMES:
        if given := getattr(rate, field):
            names = set(rows.values_list(field, flat=True).distinct())
            alike = (name for name in sorted(names) if squeeze(name) == squeeze(given))
            setattr(rate, field, given if given in names else next(alike, " ".join(given.split())))


def _own_table(tariff: Tariff, but: Any = None) -> RateTable:
    rows = tariff.rates.filter(superseded_at=None).exclude(pk=but)
    return RateTable(tariff.code, (rate.frozen(tariff.code) for rate in rows))


def check_rates(tariff: Tariff) -> None:
    """Refuse a table in which the rate for some traffic would be in doubt."""
    if problems := list(rate_problems(_own_table(tariff))):
        raise Refusal("\n".join(problems))


def rate_problems(table: RateTable) -> Iterator[str]:
    for element in sorted({rate.element for rate in table.rates}):
        units = sorted({rate.unit for rate in table.rates if rate.element == element})
        if len(units) > 1:
            yield f"{table.tariff}, {element}: an element has one unit, and this has {' and '.join(units)}."
    for first, second in table.ties():
        yield (
            f"{table.tariff}, {first.element}: the rates for {first.applies_to} and for {second.applies_to} "
            "could tie, as both can match the same minute. Make one of them narrower."
        )


def mark_billed(rate_ids: Iterable[int]) -> None:
    _mark_billed([pk for pk in rate_ids if pk])


@prepared_update
def _mark_billed(rate_ids: Collection[int]) -> Update:
    return Update(Rate.objects.filter(pk__among=rate_ids, billed=False), {"billed": True})


@transaction.atomic
def enter_rate(rate: Rate, source: str, *, replace: bool = False, add: bool = False) -> list[Rate]:
    """Save a rate that someone has typed, new or edited, and give the rows that it became.

    `replace` and `add` settle what a rate does that is wider than older ones. One that replaces is not itself saved.
    """
    tariff, others = rate.tariff, Rate.objects.filter(superseded_at=None).exclude(pk=rate.pk)
    _spell(rate, others)
    rate.source = source
    rate.clean()
    _retire_unpriced(rate)
    if twin := _twins(rate).exclude(pk=rate.pk).first():
        raise Refusal(f"{twin} is already on file. Change that one, or give this one another date.")
    typed = rate.frozen(tariff.code)
    stored = Rate.objects.filter(pk=rate.pk).first()
    no_wider = stored is not None and stored.element == rate.element and stored.scope.covers(rate.scope)
    rows = NewRates(tariff, [typed], replace=replace, add=add or no_wider, but=rate.pk).rows_for(typed)
    if rows == [typed]:
        rate.save()
        saved = [rate]
    elif stored:
        raise Refusal("An edited rate cannot replace others. Leave it as it is, and add the wider one as a new rate.")
    elif not rows:
        raise Refusal(f"All that {rate.element} charges there says 'interstate', and keeps that. Change those rows.")
    else:
        for row in rows:
            record_rate(tariff, row, source, replace=True)
        saved = [_twins(Rate.of(tariff, row, source)).get() for row in rows]
    check_rates(tariff)
    return saved


@transaction.atomic
def end_rate(rate: Rate, until: date | None, source: str) -> None:
    """Give a rate its last day, or take that away. A billed rate can end too."""
    if rate.superseded_at:
        raise Refusal("This rate has been superseded.")
    rate.until_date, rate.source = until, source
    rate.clean()
    rate.save()
    check_rates(rate.tariff)


@transaction.atomic
def supersede_rate(wrong: Rate, figure: Decimal | None, source: str, mirrors: str = "") -> Rate:
    """Put the right figure in place of a billed one, from the same date. Issued invoices stay as they are."""
    if wrong.superseded_at:
        raise Refusal("This rate has already been superseded.")
    right = replace(wrong.frozen(wrong.tariff.code), figure=figure, mirrors=mirrors, all_assumed=False, unpriced=False)
    if problems := row_problems(right):
        raise Refusal(" ".join(problems.values()))
    if record_rate(wrong.tariff, right, source, replace=True) == "unchanged":
        raise Refusal("That is the figure on file.")
    return _twins(wrong).get()
