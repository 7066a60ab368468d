from settlement.usage.models.rows import UsageRow

__all__ = [
    "UsageRow",
]
