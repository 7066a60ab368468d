"""Locks that last until the transaction ends, and so die with their process."""

from zlib import crc32

from django.db import connection, transaction

# Held by whatever adds, retires or reassigns rows from files.
INTAKE = "intake"


def lock(name: str) -> None:
    """Wait until no other transaction holds this name. On SQLite a transaction already excludes all others."""
    if not connection.in_atomic_block:
        raise transaction.TransactionManagementError("a lock needs a transaction")
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [crc32(name.encode())])
