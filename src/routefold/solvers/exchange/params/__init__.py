"""The parameters of the search."""
