"""Fitting a network to one round's labels, with Lightning."""
