"""The carriers' portal."""
