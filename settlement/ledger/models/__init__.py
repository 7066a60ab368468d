from settlement.ledger.models.collections import Notice
from settlement.ledger.models.corrections import CreditTerms, Decrease, GivenBack, Recount
from settlement.ledger.models.deposits import Deposit, DepositPayout
from settlement.ledger.models.disputes import Dispute, DisputeMessage
from settlement.ledger.models.entries import Entry, Payment
from settlement.ledger.models.filed import FiledCopy
from settlement.ledger.models.invoices import BroughtBalance, Invoice, InvoiceLine
from settlement.ledger.models.journal import JournalCode
from settlement.ledger.models.months import Booking, Closing
from settlement.ledger.models.rates import LateChargeMaximum, TaxExemption, TaxRate
from settlement.ledger.models.remittances import Remittance
from settlement.ledger.models.subtotals import Subtotal

__all__ = [
    "Booking",
    "BroughtBalance",
    "Closing",
    "CreditTerms",
    "Decrease",
    "Deposit",
    "DepositPayout",
    "Dispute",
    "DisputeMessage",
    "Entry",
    "FiledCopy",
    "GivenBack",
    "Invoice",
    "InvoiceLine",
    "JournalCode",
    "LateChargeMaximum",
    "Notice",
    "Payment",
    "Recount",
    "Remittance",
    "Subtotal",
    "TaxExemption",
    "TaxRate",
]
