"""Ledger operations together with the mail that tells of them."""
