"""The plan that the search changes, as arrays."""
