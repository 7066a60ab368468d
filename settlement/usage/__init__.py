"""Minutes and calls on file."""
