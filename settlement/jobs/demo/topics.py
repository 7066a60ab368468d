"""The parts of the demo's story. Events of one day happen in this order."""

from settlement.jobs.demo import access, calls, checks, circuits, corrections, ledger, portal, starters, toll

TOPICS = tuple(each.tell for each in (access, calls, circuits, starters, toll, ledger, corrections, portal, checks))
