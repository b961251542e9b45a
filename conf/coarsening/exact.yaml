# Our merge rule: a coarse plan is feasible exactly when its inflation is.
_target_: routefold.coarsening.exact.ExactCoarsening
depth: 0.5       # the share of customers left; null leaves it to the scorer
threshold: null  # also stop once the best probability is below this
neighbours: 16   # successors scored for each node
share: 0.15      # of the nodes, folded before scoring again
