"""Whose fault it is that a message did not go."""


class NotSent(Exception):
    """A later attempt may succeed."""


class ServerDown(NotSent):
    """No other message would get through now, either."""


class Rejected(NotSent):
    """The server will never take this message."""


class TooLarge(Rejected):
    """It might take a smaller one."""
