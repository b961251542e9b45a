# Our smaller form of the arc encoding, with variables only for the depot's legs and each node's cheapest links.
_target_: routefold.qubo.link.LinkEncoding
links: 4     # The number of cheapest outgoing links of each node that get a variable.
weight: 1.0  # The weight of the penalties, as a multiple of the largest reduced cost of any leg.
