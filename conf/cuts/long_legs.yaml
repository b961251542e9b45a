# Frees the customers along a long leg of one route, which is often the way to or from the depot.
_target_: routefold.solvers.refolding.cuts.LongLegs
