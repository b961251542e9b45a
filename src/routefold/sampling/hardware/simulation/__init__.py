"""The classical stand-in for a chip."""
