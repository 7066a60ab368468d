"""What a demo topic writes its part of the story with."""

import random
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import date
from io import StringIO
from pathlib import Path

from dateutil.relativedelta import relativedelta
from django.core.management import call_command

from accounts.models import Account
from recordkeeping.errors import Refusal
from settlement.documents.sheets import csv_text
from tariffs.engine.calendar import DAY

MONTHS = 6

Rows = Iterable[Sequence[object]]


class Story:
    """Topics put events on the calendar. `play` then lives through it, billing on every bill date."""

    def __init__(self, today: date, samples: Path) -> None:
        self.today = today
        self.samples = samples
        self.random = random.Random(1)
        # What each account shows, by BAN.
        self.shows: dict[str, str] = {}
        self._events: dict[date, list[Callable[[], object]]] = defaultdict(list)

    def month(self, number: int, day: int = 1) -> date:
        """Month 0 is the first with service, and month 6 is this one."""
        return self.today + relativedelta(months=number - MONTHS, day=day)

    def on(self, day: date, event: Callable[[], object]) -> None:
        """It happens before that day's bills. An event after today never happens."""
        self._events[day].append(event)

    def send(self, day: date, name: str, header: str, rows: Rows, *options: str) -> None:
        """A CSV file arrives and is loaded."""

        def arrive() -> None:
            self.load(name, csv_text(header.split(","), rows), *options)

        self.on(day, arrive)

    def load(self, name: str, text: str, *options: str) -> None:
        path = self.samples / name
        path.write_text(text, encoding="utf-8", newline="")
        _run("load", str(path), *options)

    def play(self) -> None:
        day, bill_days = min(self._events), set[date]()
        while day <= self.today:
            for event in self._events[day]:
                event()
            if self._events[day]:
                bill_days = {each.cycle.after(day - DAY) for each in Account.objects.filter(start_date__lte=self.today)}
            if day in bill_days or day == self.today:
                # The story has a held bill in it.
                with suppress(Refusal):
                    # The last month's mail is enough to show it, and drawing every PDF twice takes time.
                    _run("bill", "--date", str(day), *(["--no-mail"] if day < self.month(MONTHS) else []))
                bill_days = {each.cycle.after(day) for each in Account.objects.all()}
            day += DAY


def _run(*arguments: str) -> None:
    call_command(*arguments, stdout=StringIO(), stderr=StringIO())
