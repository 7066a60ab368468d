"""Reads of the usage on file, by topic."""
