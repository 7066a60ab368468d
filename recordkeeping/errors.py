class Refusal(Exception):
    """Something a user asked for cannot be done, and nothing has changed. The message says why, in their words."""


class AlreadyBilled(Refusal):
    """It would change what has been billed, so it is taken only as a replacement."""


class ReplaceOrAdd(Refusal):
    """It could take the place of what is on file or stand beside it, and only its sender knows which is meant."""
