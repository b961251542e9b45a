"""The experts of expert iteration: one for each solver."""
