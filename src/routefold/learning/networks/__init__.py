"""The networks, their files, and the scorer that runs them."""
