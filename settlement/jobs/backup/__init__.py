"""Backups: one zip archive with a member for each table and each stored file."""
