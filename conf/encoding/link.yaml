_target_: routefold.qubo.link.LinkEncoding
links: 4     # successors kept for each node
weight: 1.0  # of the penalties, times the largest reduced cost
