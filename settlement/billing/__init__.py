"""Plans a bill without writing anything, then issues it."""
