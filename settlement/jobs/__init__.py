"""Celery tasks and commands: work that spans packages is put together here."""
