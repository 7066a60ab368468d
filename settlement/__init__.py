"""Settlement: carrier access billing."""
