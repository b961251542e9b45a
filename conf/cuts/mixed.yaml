# Draws one of several rules for each cut.
_target_: routefold.solvers.refolding.cuts.Mixed
rules:
  neighbourhoods: {_target_: routefold.solvers.refolding.cuts.Neighbourhoods}
  strings: {_target_: routefold.solvers.refolding.cuts.Strings}
  long_legs: {_target_: routefold.solvers.refolding.cuts.LongLegs}
  few_routes: {_target_: routefold.solvers.refolding.cuts.FewRoutes}
shares:
  neighbourhoods: 0.55  # how often this rule is drawn
  strings: 0.1          # how often this rule is drawn
  long_legs: 0.25       # how often this rule is drawn
  few_routes: 0.1       # how often this rule is drawn
