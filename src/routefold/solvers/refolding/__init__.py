"""Refolding: unfold part of the plan, fold it again by sampling the scorer, and let a QUBO choose the routes."""
