"""Template filters for the staff site and the portal."""
