"""What a unit of work is, wherever it runs."""
