"""Changes to the usage on file, by topic."""
