"""The sidebar. A model's admin or a page gets into it by having a `menu`."""

from enum import StrEnum
from typing import NamedTuple


class Section(StrEnum):
    HOME = ""
    USAGE = "Usage"
    BILLING = "Billing"
    MONEY = "Getting paid"
    CARRIERS = "Factors and purchases"
    SERVICES = "Circuits and plans"
    TARIFFS = "Tariffs and network"
    CHECKS = "Audit"
    SETTINGS = "Settings"


# The clerk's daily work, in the order of the month. The others open when they hold the current page.
DAILY_SECTIONS = (Section.HOME,)


class Menu(NamedTuple):
    section: Section
    # A Material Symbols name.
    icon: str
    # Lower comes first within the section.
    order: int = 50
    # Left empty, it is the page's title or the model's plural name.
    title: str = ""
