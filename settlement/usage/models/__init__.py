from settlement.usage.models.calls import AreaCode, CallFile, CallPart, CallSum
from settlement.usage.models.rows import UsageRow
from settlement.usage.models.toll import Authorization, TollCall

__all__ = [
    "AreaCode",
    "Authorization",
    "CallFile",
    "CallPart",
    "CallSum",
    "TollCall",
    "UsageRow",
]
