from enum import IntEnum


class Stage(IntEnum):
    """The order of a run's tasks. Those of one stage can go at the same time."""

    INBOX = 0
    # Files take the stages from here up.
    LOAD = 1
    BEFORE_BILLING = 1_000_000
    PLAN = 1_000_001
    BILL = 1_000_002
    AFTER_BILLING = 1_000_003
    MAIL = 1_000_004
    SUMMARY = 1_000_005
