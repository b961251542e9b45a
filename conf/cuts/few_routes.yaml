# Frees the customers nearest to one, among those of a few routes.
_target_: routefold.solvers.refolding.cuts.FewRoutes
most: 3  # routes in a cut of few routes; their number is drawn from 1 to this
