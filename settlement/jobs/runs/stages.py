from enum import IntEnum


class Stage(IntEnum):
    """The order of a run's tasks. Those of one stage can go at the same time."""

    INBOX = 0
    # Files take the stages from here up, by their kind.
    LOAD = 10
    BEFORE_BILLING = 100
    PLAN = 110
    BILL = 120
    AFTER_BILLING = 130
    MAIL = 140
    SUMMARY = 150
