"""The plan that the search changes, stored in arrays that compiled code can read."""
