"""A control in the sampler's place: the assignment optimum, which ignores the QUBO's couplings.

Each route is assigned to at most one exchange, with itself or with another route, so no coupling can apply.
"""

import dimod
import networkx as nx

from routefold.solvers.multilevel.state import Scratch


def assignment_optimum(work: Scratch, bqm: dimod.BinaryQuadraticModel) -> dimod.SampleSet:
    graph, routes = nx.Graph(), work.gaps["route"].reshape(-1, 2).tolist()
    for variable, bias in sorted(bqm.linear.items(), key=lambda term: -term[1]):
        one, other = routes[variable]
        if bias < 0:
            graph.add_edge(one, ~one if one == other else other, weight=-bias, variable=variable)
    chosen = {graph.edges[pair]["variable"] for pair in nx.max_weight_matching(graph)}
    return dimod.SampleSet.from_samples_bqm({variable: int(variable in chosen) for variable in bqm.variables}, bqm)
