# Frees a string of consecutive customers from each of the routes nearest to the cut's centre.
_target_: routefold.solvers.refolding.cuts.Strings
longest: 10  # The most customers in each freed string.
