# The paper's hand-made scorer, which prefers links with little travel and little waiting.
_target_: routefold.coarsening.scorers.HeuristicScorer
alpha: 1.0  # The weight of a link's travel cost in the heuristic's score.
beta: 1.0   # The weight of the expected wait at the link's second customer in the heuristic's score.
