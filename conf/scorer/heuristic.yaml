_target_: routefold.coarsening.scorers.HeuristicScorer
alpha: 1.0  # weight of travel
beta: 1.0   # weight of waiting
