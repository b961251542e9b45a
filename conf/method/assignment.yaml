# @package _global_
# A control for the exchange search. In place of the sampler, it takes the best set of exchanges of which no two replace
# the same link.
solver:
  assignment: true
