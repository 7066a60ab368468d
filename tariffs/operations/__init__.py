"""Changes to tariffs."""
