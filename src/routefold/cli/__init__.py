"""The `routefold` command."""
