"""Everything that turns an instance into routes."""
