"""Dealings with carriers: each operation here puts something on file and queues the mail that goes with it."""
