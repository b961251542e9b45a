"""What a network tells the search."""
