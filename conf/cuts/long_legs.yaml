# Frees the customers that lie along a long leg of one route, which is often the leg to or from the depot.
_target_: routefold.solvers.refolding.cuts.LongLegs
