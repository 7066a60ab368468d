"""The parts of the demo's story. Events of one day happen in this order."""

from settlement.jobs.demo import access, calls, checks, circuits, ledger, portal, starters, toll

TOPICS = (access.tell, calls.tell, circuits.tell, starters.tell, toll.tell, ledger.tell, portal.tell, checks.tell)
