# Draws one of several rules for each cut.
_target_: routefold.solvers.refolding.cuts.Mixed
rules:
  neighbourhoods: {_target_: routefold.solvers.refolding.cuts.Neighbourhoods}
  strings: {_target_: routefold.solvers.refolding.cuts.Strings}
  long_legs: {_target_: routefold.solvers.refolding.cuts.LongLegs}
  few_routes: {_target_: routefold.solvers.refolding.cuts.FewRoutes}
  insertions: {_target_: routefold.solvers.refolding.cuts.Insertions}
shares:
  neighbourhoods: 0.55  # how often this rule is drawn, on a map of up to 300 customers
  strings: 0.1          # how often this rule is drawn, on a map of up to 300 customers
  long_legs: 0.25       # how often this rule is drawn, on a map of up to 300 customers
  few_routes: 0.1       # how often this rule is drawn, on a map of up to 300 customers
  insertions: 0.0       # how often this rule is drawn, on a map of up to 300 customers
large_shares:
  neighbourhoods: 1.0   # how often this rule is drawn on a larger map
  strings: 0.0          # how often this rule is drawn on a larger map
  long_legs: 1.0        # how often this rule is drawn on a larger map
  few_routes: 1.0       # how often this rule is drawn on a larger map
  insertions: 3.0       # how often this rule is drawn on a larger map
