# Frees a whole short route, and the customers of other routes that lie nearest to it.
_target_: routefold.solvers.refolding.cuts.WholeRoutes
