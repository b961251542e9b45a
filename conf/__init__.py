"""The config groups, shipped as package data."""
