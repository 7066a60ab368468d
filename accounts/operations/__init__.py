"""Changes to accounts, by topic."""
