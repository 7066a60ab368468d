from settlement.billing.models.usage import BilledUsage

__all__ = [
    "BilledUsage",
]
