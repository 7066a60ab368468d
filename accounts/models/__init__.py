from accounts.models.carriers import Account, Carrier, Cic
from accounts.models.charges import Charge
from accounts.models.circuits import Circuit, CircuitChange
from accounts.models.company import Company
from accounts.models.contract_rates import ContractRates
from accounts.models.contracts import Contract, Purchase
from accounts.models.evidence import Evidence
from accounts.models.exchanges import Exchange
from accounts.models.factors import Factor
from accounts.models.mentions import Mention
from accounts.models.network import EndOffice, Route
from accounts.models.orders import Order
from accounts.models.rebuttals import Rebuttal
from accounts.models.subscriptions import Subscription
from accounts.models.tariff_changes import TariffChange
from accounts.models.tokens import ApiToken
from accounts.models.trunks import TrunkGroup
from accounts.models.uploads import Upload
from accounts.models.users import User
from accounts.models.verifications import Reply, Verification

__all__ = [
    "Account",
    "ApiToken",
    "Carrier",
    "Charge",
    "Cic",
    "Circuit",
    "CircuitChange",
    "Company",
    "Contract",
    "ContractRates",
    "EndOffice",
    "Evidence",
    "Exchange",
    "Factor",
    "Mention",
    "Order",
    "Purchase",
    "Rebuttal",
    "Reply",
    "Route",
    "Subscription",
    "TariffChange",
    "TrunkGroup",
    "Upload",
    "User",
    "Verification",
]
