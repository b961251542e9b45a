# @package _global_
# A control for the exchange search: the best exchanges of which no two share a route, in the annealer's place.
solver:
  assignment: routes
