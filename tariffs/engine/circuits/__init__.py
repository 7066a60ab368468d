"""Dedicated transport: what a circuit costs to install, to keep and to leave (Cox §4)."""
