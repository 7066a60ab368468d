from settlement.usage.models.calls import AreaCode, CallFile, CallPart, CallSum
from settlement.usage.models.holdings import Holding
from settlement.usage.models.rows import Departure, UsageRow
from settlement.usage.models.toll import Authorization, TollCall, TollRepeat

__all__ = [
    "AreaCode",
    "Authorization",
    "CallFile",
    "CallPart",
    "CallSum",
    "Departure",
    "Holding",
    "TollCall",
    "TollRepeat",
    "UsageRow",
]
