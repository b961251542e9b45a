"""Encodings of an instance as a QUBO, and their penalty weights."""
