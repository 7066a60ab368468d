"""Checks that need both a file and the billing engine."""
