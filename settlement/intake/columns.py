"""Columns that several kinds of file share, with the trade's names for them and their values."""

from settlement.intake.reader.numbers import Money
from settlement.intake.reader.shapes import Column
from settlement.intake.reader.values import Choice, Cic, Clli, Code, State, Text
from tariffs.engine.traffic import Direction, Jurisdiction, Routing, Traffic

DIRECTIONS: dict[str, tuple[str, ...]] = {
    Direction.ORIGINATING.value: ("o", "org", "orig", "originate", "originated", "origination"),
    Direction.TERMINATING.value: ("t", "trm", "term", "terminate", "terminated", "termination"),
}
ROUTINGS: dict[str, tuple[str, ...]] = {
    Routing.DIRECT.value: ("d", "dir", "direct routed", "direct trunked", "DEOT"),
    Routing.TANDEM.value: ("t", "tan", "tand", "tdm", "tandem routed", "tandem switched"),
}
TRAFFICS: dict[str, tuple[str, ...]] = {
    Traffic.REGULAR.value: ("reg", "non-8yy", "non-8xx", "non toll-free", "standard", "normal"),
    Traffic.TOLL_FREE.value: ("8xx", "800", "toll-free", "tf"),
    Traffic.TRANSIT.value: ("transiting",),
}
JURISDICTIONS: dict[str, tuple[str, ...]] = {
    Jurisdiction.INTERSTATE.value: ("inter",),
    Jurisdiction.INTRASTATE.value: ("intra",),
    Jurisdiction.LOCAL.value: ("loc",),
}

ACCOUNT = Column(
    "account",
    Code(),
    (
        "BAN",
        "acct",
        "account number",
        "account no",
        "acct no",
        "account id",
        "billing account",
        "billing account number",
    ),
    help="The billing account number (BAN).",
)
CARRIER = Column("carrier", Text(), ("carrier name", "IXC", "customer", "customer name"), help="The carrier's name.")
CIC = Column("cic", Cic(), ("CIC code", "carrier identification code"), help="The carrier identification code.")
TARIFF = Column("tariff", Code(upper=True), ("tariff code",), help="The tariff's code, such as COX-OK-2.")
END_OFFICE = Column(
    "end_office",
    Clli(),
    ("CLLI", "CLLI code", "EO", "EO CLLI", "end office CLLI", "office", "switch", "switch CLLI"),
    help="The end office's CLLI.",
)
DIRECTION = Column("direction", Choice(DIRECTIONS), ("dir", "O/T", "orig/term", "call direction"))
ROUTING = Column("routing", Choice(ROUTINGS), ("route", "route type", "routing type", "D/T", "direct/tandem"))
TRAFFIC = Column("traffic", Choice(TRAFFICS), ("traffic type", "call type", "traffic class"))
JURISDICTION = Column(
    "jurisdiction",
    Choice({**JURISDICTIONS, "": ("unknown", "unk", "u", "indeterminate", "undetermined", "none")}),
    ("juris", "jur", "jurisd", "inter/intra"),
    help="Blank where it is not known.",
)
TRUNK_GROUP = Column("trunk_group", Code(upper=True), ("trunk", "TG", "TGN", "trunk grp", "trunk group number"))
STATE = Column("state", State(), ("ST", "state code"))
AMOUNT = Column("amount", Money(), ("amt", "dollars", "USD"))
