"""Mail: the outbox, the way out of it, and the messages that go in."""
