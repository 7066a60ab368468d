"""The inbox's folders for the files that have had their turn."""

DONE, FAILED = "done", "failed"
