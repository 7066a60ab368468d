from settlement.usage.models.calls import AreaCode, CallFile, CallPart, CallSum
from settlement.usage.models.rows import UsageRow

__all__ = [
    "AreaCode",
    "CallFile",
    "CallPart",
    "CallSum",
    "UsageRow",
]
