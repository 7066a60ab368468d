from settlement.billing.models.approvals import Approval
from settlement.billing.models.differences import Difference, PriceChange
from settlement.billing.models.dismissals import Dismissal
from settlement.billing.models.settled import SettledCircuits
from settlement.billing.models.toll import ItemisedCall
from settlement.billing.models.usage import BilledUsage

__all__ = [
    "Approval",
    "BilledUsage",
    "Difference",
    "Dismissal",
    "ItemisedCall",
    "PriceChange",
    "SettledCircuits",
]
