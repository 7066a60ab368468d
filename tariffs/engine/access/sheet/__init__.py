"""The price sheet: what a minute of each kind costs, found as a bill finds it."""
