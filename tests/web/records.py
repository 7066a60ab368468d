"""Records that the demo has none or only one of, so that every list has rows and every record's page is opened."""

from decimal import Decimal

from accounts.models import Account, Circuit, CircuitChange, ContractRates, Exchange, Upload
from accounts.operations.tokens import issue_token
from settlement.billing.models import Approval, Dismissal
from settlement.intake.profiles import save_profile
from settlement.intake.reader.shapes import Profile
from settlement.jobs.carriers import rebuttals
from settlement.jobs.demo.access import ALDER, BIRCH, ELM, ILEC
from settlement.jobs.ledger import deposits, letters
from settlement.jobs.models import UploadTask
from settlement.ledger.models import DepositPayout, JournalCode, LateChargeMaximum, TaxExemption, TaxRate
from settlement.ledger.operations.deposits import return_deposit
from settlement.usage.models import AreaCode
from tariffs.engine.calendar import DAY
from tariffs.models import Tariff
from tests import people


def add_the_rest(today):
    alder, birch, elm = (Account.objects.get(ban=each.ban) for each in (ALDER, BIRCH, ELM))
    later = today + 400 * DAY
    for number, account in enumerate((alder, birch)):
        AreaCode.objects.create(code=f"29{number}", place="OK")
        CircuitChange.objects.create(circuit=Circuit.objects.all()[number], received_date=later, monthly=Decimal(90))
        ContractRates.objects.create(account=account, tariff=Tariff.objects.get(code=ILEC), start_date=later)
        Dismissal.objects.create(account=account, key="swing", message="Minutes doubled.", note="A new trunk group.")
        Exchange.objects.create(npa="580", nxx=f"20{number}", local_area="Prairie")
        JournalCode.objects.create(purpose=JournalCode.Purpose.values[number], code=f"10{number}")
        LateChargeMaximum.objects.create(effective_date=later + number * DAY, yearly_percent=Decimal(10))
        TaxExemption.objects.create(account=account, from_date=later)
        deposit = deposits.receive(account, today, Decimal(100), f"WIRE-{number}", Decimal(4))
        return_deposit(deposit, today, DepositPayout.Way.CREDITED, "No longer needed.")
        UploadTask.objects.create(upload=Upload.objects.all()[number])
        issue_token(people.carrier_user(account.carrier), "Payables")
    Approval.objects.create(account=birch, bill_date=today, run_date=today, total=Decimal(9), status="superseded")
    TaxRate.objects.create(name="City fee", applies_to="all", effective_date=later, flat_amount=Decimal(1))
    save_profile(Profile(name="Lockbox", kind="payments", columns={"Cust": "account", "Paid": "amount"}))
    rebuttals.file(alder, today, Decimal(50), "Most of our lines are IP.")
    letters.send_reminder(elm, today)
