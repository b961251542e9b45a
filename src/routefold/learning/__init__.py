"""Learned scorers and their training. Only this package imports torch, and the shipped networks score without it."""
