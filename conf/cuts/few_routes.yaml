# Frees the customers nearest to the cut's centre, but only those on a few routes.
_target_: routefold.solvers.refolding.cuts.FewRoutes
most: 3  # The most routes that one cut opens. Their number is drawn at random, from 1 to this.
