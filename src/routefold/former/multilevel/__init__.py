"""The exchange search under its first name."""
