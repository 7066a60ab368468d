"""What a nightly run does besides billing, and when one is due."""
