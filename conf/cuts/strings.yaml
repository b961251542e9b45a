# Frees a string of consecutive customers from each of the routes nearest to one customer.
_target_: routefold.solvers.refolding.cuts.Strings
longest: 10  # the most customers in a string
