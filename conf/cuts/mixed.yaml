# Draws one of five rules at random for each cut. This is the default.
_target_: routefold.solvers.refolding.cuts.Mixed
rules:
  neighbourhoods: {_target_: routefold.solvers.refolding.cuts.Neighbourhoods}
  strings: {_target_: routefold.solvers.refolding.cuts.Strings}
  long_legs: {_target_: routefold.solvers.refolding.cuts.LongLegs}
  few_routes: {_target_: routefold.solvers.refolding.cuts.FewRoutes}
  insertions: {_target_: routefold.solvers.refolding.cuts.Insertions}
shares:        # The relative frequency with which each rule is drawn on an instance of up to 300 customers.
  neighbourhoods: 0.55
  strings: 0.1
  long_legs: 0.25
  few_routes: 0.1
  insertions: 0.0
large_shares:  # The relative frequency with which each rule is drawn on an instance of over 300 customers.
  neighbourhoods: 1.0
  strings: 0.0
  long_legs: 1.0
  few_routes: 1.0
  insertions: 3.0
