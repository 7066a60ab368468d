"""An invented company's untidy months, made from a seed: facts that come late, twice and wrong, in any order."""

from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from random import Random

from django.core.files.base import ContentFile

from accounts.models import Account, Upload
from recordkeeping.errors import Refusal
from settlement.billing import credits, decisions, voids
from settlement.billing.models import Difference
from settlement.billing.out_of_date import look_again
from settlement.intake.kind import Options
from settlement.intake.loading import Loader, withdraw
from settlement.ledger.models import Dispute, Entry, Invoice, InvoiceLine
from settlement.ledger.operations import disputes, payments
from settlement.ledger.operations.goodwill import mark_credit_note, mark_dispute
from settlement.ledger.queries.accruals import LEDGER_REFS
from settlement.usage.models import UsageRow
from tests import sample

BILL_DATES = [date(2026, month, 1) for month in range(4, 9)]
# Only files that are certain to be withdrawn name this office, so what is credited for them is a true overcharge.
STRAY_OFFICE = "STRYOKXADS0"
OFFICES = ("OKCYOKCEDS0", "TULSOKTBDS0")
USAGE = "cic,from,through,end_office,direction,routing,jurisdiction,seconds"
ACCOUNTS = "account,carrier,cic,tariff,interstate_tariff,ilec_tariff,bill_day,start,stop,contract_start,effective"
TARIFF = """code: OWN
name: Invented
extends: COX-OK-2
terms: {effective: 2020-01-01, late_charge: {daily_factor: 0.000329}, billing_limit: {days: %d}}
"""
FIRST_FILES = (
    "tariff,element,unit,rate,effective\nFCC-2,Switching,minute,0.0047,2021-07-01",
    f"{ACCOUNTS}\nA,Alder,0111,OWN,INVENTED-FCC,INVENTED-ILEC,1,2026-03-01,,2025-01-01,\n"
    "B,Birch,0222,OWN,INVENTED-FCC,INVENTED-ILEC,1,2026-03-01,,,",
    "account,factor,percent,received\n,PVU-P,10,2026-01-02\n,PVU-DEFAULT,20,2026-01-02",
)


@dataclass(eq=False)
class Fact:
    name: str
    text: str
    options: dict
    # The file that it was loaded instead of, which comes back if it is withdrawn.
    displaced: "Fact | None" = None
    upload: Upload | None = None

    def load(self, today, **more):
        file = ContentFile(self.text.encode(), self.name)
        self.upload = Loader(today=today).load(file, Options(**self.options | more))
        assert self.upload.status != Upload.Status.REFUSED, (self.text, self.upload.summary)


@dataclass
class History:
    seed: int
    limit_days: int = 1000
    facts: list = field(default_factory=list)
    log: list = field(default_factory=list)

    def __post_init__(self):
        self.random, self.today, self.has_moved = Random(self.seed), date(2026, 3, 2), False

    def set_up(self):
        Fact("own.yaml", TARIFF % self.limit_days, {}).load(self.today)
        for text in FIRST_FILES:
            Fact("first.csv", text, {}).load(self.today)

    def live(self, steps):
        """Then all is put right: stray files are withdrawn, disputes are resolved, and differences are accepted."""
        weights = {
            **{self.add_usage: 6, self.replace_usage: 4, self.load_instead: 1, self.withdraw: 3, self.stray: 2},
            **{self.rate: 2, self.factor: 2, self.purchase: 1, self.tax: 2, self.change_tariff: 1, self.move: 1},
            **{self.accept: 2, self.rebill: 2, self.void: 1, self.claim: 3, self.resolve: 2, self.remark: 1},
        }
        for bill_date in BILL_DATES[:-1]:
            for _ in range(steps):
                self.today = min(self.today + timedelta(days=self.random.randint(0, 5)), bill_date)
                step = self.random.choices(list(weights), list(weights.values()))[0]
                self.log.append(f"{self.today} {step.__name__}")
                step()
                look_again()
            self.bill(bill_date)
        for fact in [each for each in self.facts if STRAY_OFFICE in each.text]:
            self.withdraw(fact)
        decisions.accept(Difference.objects.open())
        while Dispute.objects.open().exists():
            self.resolve()
        self.bill(BILL_DATES[-1])

    def tidily(self):
        """The files that stand at the end, all on time."""
        for fact in self.facts:
            fact.load(BILL_DATES[0])
        for day in BILL_DATES:
            assert not [each.reason for each in sample.bill(str(day)) if each.reason]

    def bill(self, day):
        self.today = day
        outcomes = sample.bill(str(day))
        assert not [each.reason for each in outcomes if each.reason]
        self.log.append(f"{day} bill {[(str(x.invoice), x.account.ban, str(x.total)) for x in outcomes if x.invoice]}")
        self.pay()

    def pay(self):
        """Every carrier pays what it is asked for, at once, so nothing is ever overdue."""
        for account in Account.objects.all():
            if (balance := account.entries.balance()) > 0:
                payments.record_payment(account, self.today, balance, f"check {len(self.log)}")

    def add_usage(self):
        self._load(self._usage(), add=True)

    def replace_usage(self):
        self._load(self._usage(), replace=True)

    def load_instead(self):
        if old := self._any(x for x in self.facts if x.text.startswith(USAGE) and STRAY_OFFICE not in x.text):
            new = Fact(f"{len(self.log)}.csv", self._usage(), old.options, old)
            self.log.append(f"{new.name} instead of {old.name}\n{new.text}")
            new.load(self.today, instead_of=old.name, add=False, replace=False)
            self.facts[self.facts.index(old)] = new

    def withdraw(self, fact=None):
        kinds = ("usage", "factors", "purchases")
        if fact := fact or self._any(each for each in self.facts if each.upload.kind in kinds):
            self.log.append(f"withdraw {fact.name}")
            withdraw(fact.upload, self.today)
            at = self.facts.index(fact)
            self.facts[at : at + 1] = [fact.displaced] if fact.displaced else []

    def stray(self):
        day, seconds = self.today.replace(day=1), 6_000_000_000 + self.random.randrange(10**6)
        self._load(f"{USAGE}\n0111,{day},{day},{STRAY_OFFICE},originating,direct,interstate,{seconds}", add=True)

    def rate(self):
        scope = self.random.choice(
            ["INVENTED-FCC,Local switching,interstate,", "COX-OK-2,Direct Access Switching,intrastate,direct"]
        )
        header = "tariff,element,jurisdiction,routing,unit,direction,traffic,rate,effective"
        figure = Decimal(self.random.randint(30_000, 60_000)).scaleb(-7)
        self._load(f"{header}\n{scope},minute,originating,regular,{figure},{self._day()}", replace=True)

    def factor(self):
        ban, kind = self.random.choice("AB"), self.random.choice(["PIU", "PVU-C"])
        row = f"{ban},{kind},{self.random.randint(2, 98)},{self._day()}"
        self._load(f"account,factor,percent,received\n{row}", replace=True)

    def purchase(self):
        amount = self.random.randint(100_000, 3_000_000)
        self._load(f"carrier,month,amount\nAlder,2026-{self.random.randint(1, 5):02},{amount}", replace=True)

    def tax(self):
        percent, flat = self.random.randint(20, 90) / Decimal(10), self.random.randint(1, 9)
        row = self.random.choice(
            [f"Sales,{percent}%,,all", f"State fund,{percent}%,,intrastate", f"City fee,,{flat}.50,all"]
        )
        self._load(f"tax,percent,flat_amount,applies_to,effective\n{row},{self._day()}", replace=True)

    def change_tariff(self):
        tariff = self.random.choice(["FCC-2", "INVENTED-FCC"])
        self._load(f"{ACCOUNTS}\nA,Alder,0111,OWN,{tariff},INVENTED-ILEC,1,2026-03-01,,2025-01-01,{self._day()}")

    def move(self):
        if not self.has_moved:
            self.has_moved, day = True, self.random.choice(BILL_DATES[:2])
            rest = "0222,OWN,INVENTED-FCC,INVENTED-ILEC,1"
            self._load(f"{ACCOUNTS}\nB,Birch,{rest},2026-03-01,{day},,\nC,Cedar,{rest},{day},,,")

    def accept(self):
        if difference := self._any(Difference.objects.open()):
            self.log.append(f"accept {difference}")
            decisions.accept(Difference.objects.filter(pk=difference.pk))

    def rebill(self):
        self._correct(lambda invoice: voids.rebill(invoice, self.today, "Corrected"))

    def void(self):
        self._correct(lambda invoice: voids.void_invoice(invoice, self.today, "Mistaken"))

    def claim(self):
        """A dispute or a credit note, for part of what a stray file put on an invoice."""
        row = self._any(UsageRow.objects.filter(end_office=STRAY_OFFICE).exclude(invoice_number=None))
        if row is None:
            return
        invoice, amount = Invoice.objects.get(pk=row.invoice_number), Decimal(self.random.randint(100, 9999)) / 100
        # Staff who give a credit note after the decrease mean it to be on top.
        as_note = row.reversal_number is None and self.random.random() < 0.4
        named = list(invoice.lines.filter(end_office=STRAY_OFFICE, kind="usage", amount__gt=100))
        lines = named if self.random.random() < 0.5 else []
        self.log.append(f"{'credit' if as_note else 'dispute'} {amount} on {invoice} {lines}")
        with suppress(Refusal):
            if as_note:
                credits.issue_credit_note(invoice, self.today, amount, "Stray", lines=lines)
            else:
                disputes.file_dispute(invoice, self.today, amount, "Stray", lines=lines)

    def resolve(self):
        if dispute := self._any(Dispute.objects.open()):
            credited, goodwill = dispute.amount * self.random.choice([0, 1, 1]), self.random.random() < 0.2
            self.log.append(f"resolve {dispute} {credited} {goodwill}")
            disputes.resolve_dispute(dispute, self.today, credited, goodwill=goodwill)

    def remark(self):
        credit = self._any([*Dispute.objects.filter(credited__gt=0), *_notes()])
        self.log.append(f"remark {credit}")
        if isinstance(credit, Invoice):
            mark_credit_note(credit, goodwill=not credit.credit_terms.goodwill)
        elif credit and self.random.random() < 0.5:
            mark_dispute(credit, goodwill=not credit.goodwill)
        elif credit:
            disputes.reopen_dispute(credit, "Again")
        self.pay()

    def _correct(self, correct):
        if invoice := self._any(Invoice.objects.standing()):
            try:
                self.log.append(f"{invoice} gives {correct(invoice)}")
            except Refusal as refusal:
                self.log.append(str(refusal))
            self.pay()

    def _usage(self):
        pick, rows = self.random.choice, {}
        for _ in range(self.random.randint(1, 4)):
            first = self._day()
            last = pick([first, max(first, first.replace(day=28))])
            key = (
                pick(["0111", "0222"]),
                first,
                last,
                pick(OFFICES),
                "originating",
                pick(["direct", "direct", "tandem"]),
            )
            rows[*key, pick(["interstate", "intrastate", ""])] = self.random.randint(1, 6_000_000)
        return "\n".join([USAGE, *(",".join(map(str, (*key, seconds))) for key, seconds in rows.items())])

    def _day(self):
        days = (date(2026, month, day) for month in range(3, 7) for day in (1, 12, 20))
        return self._any(day for day in days if day <= self.today)

    def _any(self, choices):
        choices = list(choices)
        return self.random.choice(choices) if choices else None

    def _load(self, text, **options):
        fact = Fact(f"{len(self.log)}.csv", text, options)
        self.log.append(f"{fact.name} {options}\n{text}")
        fact.load(self.today)
        if fact.upload.status == Upload.Status.LOADED:
            self.facts.append(fact)


def charged():
    """By BAN: all charges less all credits, leaving out goodwill, late charges and interest."""
    sums = dict.fromkeys(Account.objects.values_list("ban", flat=True), Decimal(0))
    for ban, ref, amount in InvoiceLine.objects.standing().values_list("invoice__ban", "ref", "amount"):
        sums[ban] += 0 if ref.startswith(LEDGER_REFS) else amount
    for entry in Entry.objects.exclude(dispute=None):
        sums[entry.account.ban] += entry.amount
    for dispute in Dispute.objects.filter(goodwill=True):
        sums[dispute.invoice.ban] += dispute.credited
    for note in _notes().filter(credit_terms__goodwill=True):
        sums[note.ban] -= note.total
    return sums


def _notes():
    return Invoice.objects.standing().filter(kind=Invoice.Kind.CREDIT_NOTE)
