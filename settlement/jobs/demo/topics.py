"""The parts of the demo's story. Events of one day happen in this order."""

from settlement.jobs.demo import access, books, calls, checks, circuits, corrections, ledger, portal, starters, toll

PARTS = (access, calls, circuits, starters, toll, ledger, corrections, portal, checks, books)
TOPICS = tuple(each.tell for each in PARTS)
