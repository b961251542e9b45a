"""What a reader is told, and what it fills in."""
