"""Finding and pricing the exchanges that become variables."""
