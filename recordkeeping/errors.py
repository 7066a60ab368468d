class Refusal(Exception):
    """Something a user asked for cannot be done, and nothing has changed. The message says why, in their words."""
