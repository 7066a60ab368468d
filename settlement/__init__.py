"""Settlement: carrier access billing."""

__version__ = "0.1.0"
