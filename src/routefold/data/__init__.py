"""Readers, writers, benchmarks and the instance generator."""
