"""Settlement: carrier access billing."""

__version__ = "0.2.0"
