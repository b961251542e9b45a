"""What steers the probes beyond the price of an exchange: a scorer's probabilities, and the tabu rule."""
