"""Refolding: a ruin-and-recreate search whose recreate step is the scorer, and in which a QUBO chooses the routes."""
