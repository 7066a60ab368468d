"""Reads of accounts, by topic."""
