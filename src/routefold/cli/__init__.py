"""The Hydra entry points and terminal output."""
