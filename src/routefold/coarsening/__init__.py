"""Folding an instance into a smaller one, and unfolding its routes."""
