"""Switched access: from usage to minutes by jurisdiction, and from minutes to lines."""
