# Clarke and Wright's savings, which rate a link by the cost that it saves over a detour through the depot.
_target_: routefold.coarsening.scorers.SavingsScorer
