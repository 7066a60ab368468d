"""Saying which invoices are out of date, in the same words wherever staff are told."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from settlement.billing.bill import Bill
from settlement.billing.models import Difference
from settlement.billing.schedule import next_bill_date
from tariffs.engine.lines import total
from tariffs.engine.money import dollars
from tariffs.engine.wording import counted, first_few

Status = Difference.Status
MOST_NAMED = 20
HOW_TO_DECIDE = "Decide under Out-of-date invoices, or with `settlement adjust`."


@dataclass
class News:
    """What a look has found: differences that are new or have changed, and the numbers of those that have gone."""

    found: list[Difference] = field(default_factory=list)
    cleared: set[int] = field(default_factory=set)

    def sentences(self, *, is_preview: bool = False) -> list[str]:
        said = described([each for each in self.found if each.status == Status.OPEN], is_preview=is_preview)
        ordered = [each for each in self.found if each.status == Status.ACCEPTED and each.after_date > date.min]
        said += [
            f"The next bill adjusts invoice {x.invoice_id:06} ({x.account}) by {dollars(x.amount)}." for x in ordered
        ]
        if cleared := sorted(self.cleared - {each.invoice_id for each in self.found}):
            said.append(f"No longer out of date: {first_few([f'{number:06}' for number in cleared], MOST_NAMED)}.")
        return said


def described(differences: Sequence[Difference], *, is_preview: bool = False) -> list[str]:
    """A sentence for each invoice, and one on what to do."""
    one_is, many_are = ("would be", "would be") if is_preview else ("is", "are")
    by_invoice = defaultdict(list)
    for each in differences:
        by_invoice[each.invoice_id].append(each)
    said = []
    for number, its in sorted(by_invoice.items())[:MOST_NAMED]:
        held = next((each.held for each in its if each.held), "")
        outcome = f", and cannot be priced again. {held}" if held else f" by {dollars(total(its))}."
        said.append(f"Invoice {number:06} ({its[0].account}) {one_is} out of date{outcome}")
    if len(by_invoice) > MOST_NAMED:
        said.append(f"In all, {len(by_invoice):,} invoices {many_are} out of date, by {dollars(total(differences))}.")
    return [*said, HOW_TO_DECIDE] if said and not is_preview else said


def still_open() -> list[str]:
    return described(list(Difference.objects.open().select_related("account").defer("parts")))


def decided(differences: Sequence[Difference], today: date) -> list[str]:
    """What has just been accepted or left comes to, and which increases the time limit will bar."""
    if not differences:
        return ["No invoice was waiting for a decision."]
    invoices = counted(len({each.invoice_id for each in differences}), "invoice")
    if differences[0].status == Status.LEFT:
        return [f"A difference of {dollars(total(differences))} on {invoices} is left as it stands."]
    said = [f"A difference of {dollars(total(differences))} on {invoices} goes on the next bill."]
    for each in (each for each in differences if each.amount > 0):
        bill = Bill(each.account, day := next_bill_date(each.account, today), day)
        if bill.past_limit(each.own_bill_date or each.invoice.bill_date):
            said.append(
                f"By {day}, invoice {each.invoice} is past {bill.limit}. "
                f"A bill issued past the limit does not charge its increase of {dollars(each.amount)}."
            )
    return said
