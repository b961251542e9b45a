"""Travel times and distances that are given apart from the stops."""
