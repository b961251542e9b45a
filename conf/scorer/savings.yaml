_target_: routefold.coarsening.scorers.SavingsScorer
