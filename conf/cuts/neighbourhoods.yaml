# Frees the customers nearest to one.
_target_: routefold.solvers.refolding.cuts.Neighbourhoods
