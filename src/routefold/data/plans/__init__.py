"""Files that hold a plan, and the writers."""
