# Frees the customers nearest to one customer, which is the cut's centre.
_target_: routefold.solvers.refolding.cuts.Neighbourhoods
