"""Reaching the service, paying for submissions, and keeping what they return."""
