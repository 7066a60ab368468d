"""Recomputing bills that were made elsewhere from what is on file here."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from django.core.files import File

from accounts.models import Account
from accounts.operations.locks import lock_account
from settlement.billing.bill import Bill
from settlement.billing.issue import issue
from settlement.billing.plan import plan_bill
from settlement.billing.repricing import Repricer
from settlement.billing.schedule import open_bill_dates
from settlement.documents.words import traffic_name
from settlement.intake.foreign_bills import ForeignBill, read_bills
from settlement.intake.loading import rehearsal
from settlement.ledger.models import Invoice
from tariffs.engine.access.audit import Cause, Discrepancy, compare
from tariffs.engine.access.refs import ref_bill_date, usage_ref
from tariffs.engine.calendar import DAY, past_limit
from tariffs.engine.lines import ACCESS_KINDS, Hold, Line, LineKind, total
from tariffs.engine.money import ZERO, dollars, extend, figure
from tariffs.engine.traffic import key_values
from tariffs.queries import TariffShelf

# These rest on payments, which a company that only checks its bills here may not have loaded.
ON_PAYMENTS = (LineKind.LATE_CHARGE, LineKind.INTEREST_CREDIT)


class Difference(NamedTuple):
    number: str
    ban: str
    bill_date: date
    where: str
    cause: Cause
    amount: Decimal
    detail: str


@dataclass
class Audit:
    invoices: int = 0
    differences: list[Difference] = field(default_factory=list)
    # Bills that could not be recomputed, and why.
    unchecked: list[str] = field(default_factory=list)

    @property
    def overbilled(self) -> Decimal:
        return total(self.differences)

    def data(self) -> dict[str, Any]:
        differences = [
            {
                **{"number": each.number, "account": each.ban, "bill_date": each.bill_date.isoformat()},
                **{"where": each.where, "cause": each.cause, "amount": f"{each.amount:.2f}", "detail": each.detail},
            }
            for each in self.differences
        ]
        summary = {"invoices": self.invoices, "difference": f"{self.overbilled:.2f}"}
        return {**summary, "differences": differences, "unchecked": self.unchecked}


def audit(file: Path | File, today: date) -> Audit:
    """Checks the bills that stand: not credit notes, voids or what they void. Nothing is stored."""
    documents = read_bills(file, today)
    voided = {(each.ban, each.original) for each in documents if each.kind == Invoice.Kind.VOID}
    bills = [each for each in documents if each.kind in Invoice.BILLS and (each.ban, each.number) not in voided]
    result, shelf, by_ban = Audit(len(bills)), TariffShelf(), defaultdict(list)
    for bill in sorted(bills, key=lambda bill: (bill.ban, bill.bill_date, bill.issued_date)):
        by_ban[bill.ban].append(bill)
    for ban, theirs in by_ban.items():
        if account := Account.objects.filter(ban=ban).first():
            _AccountAudit(account, shelf, result).check(theirs)
        else:
            result.unchecked.append(f"{ban}: there is no such account here. Load it, with its usage and factors.")
    return result


class _AccountAudit:
    def __init__(self, account: Account, shelf: TariffShelf, result: Audit) -> None:
        self.account, self.shelf, self.result = account, shelf, result
        self.repricer = Repricer(account, shelf)
        # Their lines so far, by the `ref` that we would give them.
        self.seen: dict[str, list[Line]] = defaultdict(list)
        self.reported: dict[str, list[Discrepancy]] = defaultdict(list)

    def check(self, bills: Sequence[ForeignBill]) -> None:
        dates: set[date] = set()
        for bill in bills:
            try:
                found = list(self._repeated(bill) if bill.bill_date in dates else self._differences(bill))
            except Hold as hold:
                self.result.unchecked.append(f"{bill.ban}, {bill.bill_date}: {hold}")
                continue
            dates.add(bill.bill_date)
            self.result.differences += (
                Difference(bill.number, bill.ban, bill.bill_date, at, *each) for at, each in found
            )

    def _repeated(self, bill: ForeignBill) -> Iterator[tuple[str, Discrepancy]]:
        yield (
            "Whole invoice",
            Discrepancy(Cause.BILLED_TWICE, total(bill.lines), "A second invoice for this bill date."),
        )

    def _differences(self, bill: ForeignBill) -> Iterator[tuple[str, Discrepancy]]:
        if bill.total is not None and (excess := bill.total - total(bill.lines)):
            detail = f"The total is {dollars(bill.total)}, and the lines add up to {dollars(total(bill.lines))}."
            yield "Total", Discrepancy(Cause.ARITHMETIC, excess, detail)
        access = [line for line in bill.lines if _is_access(line)]
        yield from _arithmetic(access)
        # A bureau may date its bill a few days after the period closes.
        bill_date = self.account.cycle.before(bill.bill_date + DAY)
        ours = self.account.invoices.bills().standing().filter(bill_date=bill_date).first()
        yield from self._usage(bill, bill_date, access, ours)
        others = [line.frozen() for line in ours.lines.all()] if ours else self._planned(bill_date, bill)
        yield from _other_charges(bill.lines, others)

    def _usage(
        self, bill: ForeignBill, bill_date: date, lines: Sequence[Line], ours: Invoice | None
    ) -> Iterator[tuple[str, Discrepancy]]:
        our_lines, this_period = (
            self.repricer.invoice_lines(ours) if ours else [],
            self.repricer.period_lines(bill_date),
        )
        placed = {_days_and_traffic(line): ref_bill_date(line.ref) for line in (*our_lines, *this_period)}
        theirs, as_we_billed = _by_ref(self._as_ours(line, bill_date, placed) for line in lines), _by_ref(our_lines)
        periods = {bill_date, *map(ref_bill_date, (*theirs, *as_we_billed))}
        earlier = (line for day in periods - {bill_date} for line in self.repricer.period_lines(day))
        on_file = _by_ref((*this_period, *earlier))
        due_now = (ref for ref in on_file if ref_bill_date(ref) == bill_date)
        # A correction that lowers a period's charges is never too late.
        credited = {
            day for day in periods if total(x for ref in theirs if ref_bill_date(ref) == day for x in theirs[ref]) < 0
        }
        for ref in sorted({*theirs, *as_we_billed, *due_now}):
            lines, like_ours = theirs[ref], as_we_billed[ref]
            if ref_bill_date(ref) not in credited and (too_late := self._too_late(bill, ref, lines)):
                found = [too_late] if too_late.amount else []
            elif total(self.reported[ref]) and lines and not compare([*self.seen[ref], *lines], on_file[ref]):
                earlier_faults = _by_cause(self.reported[ref])
                found = [
                    Discrepancy(x.cause, -x.amount, "Makes up for an earlier bill.") for x in earlier_faults if x.amount
                ]
            # Late usage and corrections spread a period over several bills, and ours show how.
            elif ours and self._settled(ref) and not compare(lines, like_ours):
                found = []
            else:
                only_the_late_part = ref_bill_date(ref) != bill_date and like_ours and not self.seen[ref]
                found = list(self._group(lines, self.seen[ref], like_ours if only_the_late_part else on_file[ref]))
            yield from ((_where((*lines, *on_file[ref], *like_ours)[0]), each) for each in found)
            self.seen[ref] += lines
            self.reported[ref] += found

    def _too_late(self, bill: ForeignBill, ref: str, lines: list[Line]) -> Discrepancy | None:
        terms, own_bill_date = self.shelf[self.account.tariff_id].terms(bill.bill_date), ref_bill_date(ref)
        # A rebill keeps the date on which its original went out.
        first_billed = bill.kind == Invoice.Kind.INVOICE
        if first_billed and terms.billing_limit and past_limit(terms, own_bill_date, bill.issued_date):
            detail = f"It belonged on the bill of {own_bill_date}, over {terms.billing_limit.days} days before issue."
            return Discrepancy(Cause.TOO_LATE, total(lines), detail)
        return None

    def _group(self, theirs: list[Line], earlier: list[Line], right: list[Line]) -> Iterator[Discrepancy]:
        if not compare([*earlier, *theirs], right):
            return
        kept, repeats = _without_repeats(theirs, earlier)
        if total(repeats):
            listed = ", ".join(f"{line.description or line.kind} for {dollars(line.amount)}" for line in repeats)
            yield Discrepancy(Cause.BILLED_TWICE, total(repeats), f"Billed again: {listed}.")
        # What was wrong with their earlier bills has been reported with those.
        before = {each.cause: each.amount for each in _by_cause(compare(earlier, right))} if earlier else {}
        now = compare([*earlier, *kept], right)
        for each in _by_cause(now) if earlier else now:
            if amount := each.amount - before.pop(each.cause, ZERO):
                yield each._replace(amount=amount)
        yield from (Discrepancy(cause, -amount, "Makes up for an earlier bill.") for cause, amount in before.items())

    def _as_ours(self, line: Line, bill_date: date, placed: dict[tuple[object, ...], date]) -> Line:
        """A row that began before its period can give a line that ends before it too, so ours show where it goes."""
        by_last_day = self.account.cycle.after(line.through_date) if line.through_date else bill_date
        own_bill_date = placed.get(_days_and_traffic(line), by_last_day)
        return replace(line, ref=usage_ref(own_bill_date, line), amount=extend(line.quantity, line.rate))

    def _settled(self, ref: str) -> bool:
        usage = self.repricer.usage(own_bill_date := ref_bill_date(ref))
        return not any(usage_ref(own_bill_date, row) == ref for row in (*usage.unbilled, *usage.to_reverse))

    def _planned(self, bill_date: date, theirs: ForeignBill) -> list[Line]:
        """What we would have billed, had every bill up to this one gone out on time."""
        lines: list[Line] = []
        with rehearsal():
            account = lock_account(self.account.pk)
            for day in open_bill_dates(account, bill_date):
                plan = plan_bill(Bill(account, day, day, self.shelf))
                if lines := plan.lines:
                    issue(plan, plan.invoice())
        left_out = set(ON_PAYMENTS) - {line.kind for line in theirs.lines}
        return [line for line in lines if line.kind not in left_out]


def _arithmetic(lines: Iterable[Line]) -> Iterator[tuple[str, Discrepancy]]:
    for line in lines:
        if line.amount != (right := extend(line.quantity, line.rate)):
            detail = f"{figure(line.quantity)} × {dollars(line.rate)} is {dollars(right)}, not {dollars(line.amount)}."
            yield _where(line), Discrepancy(Cause.ARITHMETIC, line.amount - right, detail)


def _other_charges(theirs: Sequence[Line], ours: Sequence[Line]) -> Iterator[tuple[str, Discrepancy]]:
    for kind in LineKind:
        billed, right = (total(x for x in lines if x.kind == kind and not _is_access(x)) for lines in (theirs, ours))
        if billed != right:
            detail = f"Billed {dollars(billed)}, should be {dollars(right)}."
            yield (
                f"{kind.replace('_', ' ').capitalize()} lines",
                Discrepancy(Cause.OTHER_CHARGE, billed - right, detail),
            )


def _without_repeats(lines: Sequence[Line], earlier: Sequence[Line]) -> tuple[list[Line], list[Line]]:
    """A line that was taken back may be billed again."""
    standing: Counter[tuple[object, ...]] = Counter()
    kept, repeats = list[Line](), list[Line]()
    for position, line in enumerate((*earlier, *sorted(lines, key=lambda line: line.quantity >= 0))):
        key = (
            line.kind,
            line.description,
            line.jurisdiction,
            line.trunk_group,
            line.from_date,
            line.rate,
            abs(line.quantity),
        )
        if position >= len(earlier):
            (repeats if line.quantity > 0 and standing[key] > 0 else kept).append(line)
        standing[key] += 1 if line.quantity > 0 else -1
    return kept, repeats


def _by_cause(found: Sequence[Discrepancy]) -> Iterator[Discrepancy]:
    for cause in dict.fromkeys(each.cause for each in found):
        same = [each for each in found if each.cause == cause]
        yield Discrepancy(cause, total(same), " ".join(each.detail for each in same))


def _by_ref(lines: Iterable[Line]) -> dict[str, list[Line]]:
    groups = defaultdict(list)
    for line in lines:
        groups[line.ref].append(line)
    return groups


def _days_and_traffic(line: Line) -> tuple[object, ...]:
    return line.from_date, line.through_date, *key_values(line)


def _is_access(line: Line) -> bool:
    return line.kind in ACCESS_KINDS and bool(line.end_office)


def _where(line: Line) -> str:
    return f"{line.end_office}, {traffic_name(line).lower().replace('8yy', '8YY')}"
