from settlement.ledger.models.invoices import Invoice, InvoiceLine

__all__ = [
    "Invoice",
    "InvoiceLine",
]
