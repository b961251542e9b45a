"""Instances, time-window arithmetic and the one feasibility checker."""
