"""Evaluation grids, statistics, figures and the report."""
