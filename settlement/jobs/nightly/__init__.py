"""What a nightly run does besides billing, and when one is due."""

# The inbox's folders for the files that have had their turn.
DONE, FAILED = "done", "failed"
