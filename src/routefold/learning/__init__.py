"""Learned scorers and their training. The only package that imports torch, which scoring with ours does without."""
