"""Postings to the ledger, by topic."""
