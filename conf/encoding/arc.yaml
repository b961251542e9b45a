_target_: routefold.qubo.arcs.ArcEncoding
degree: 1e6     # also the weight of the depot balance
two_cycle: 5e5
