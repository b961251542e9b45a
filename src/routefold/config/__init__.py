"""Composing configs, and building objects from them."""
