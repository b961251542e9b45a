"""The swap of two routes' vehicles, made by swapping all their customers. One may be empty or at another depot."""

import numpy as np

from routefold.jit import internal
from routefold.solvers.exchange.moves.candidates import note
from routefold.solvers.exchange.moves.optional import link_in_list
from routefold.solvers.exchange.plan.problem import end_of, start_of
from routefold.solvers.exchange.plan.rng import index
from routefold.solvers.exchange.plan.state import Scratch, SearchState
from routefold.solvers.exchange.plan.vehicles import LEFT_OUT


@internal
def note_swap_vehicles(search: SearchState, work: Scratch, customer: np.uint32) -> None:
    """Note the swap of the customer's whole route with a random route.

    If the list of left-out customers is drawn, the exchange leaves out all of the route's customers.
    """
    problem, plan = search.problem, search.plan
    route, other = plan.nodes[customer].route, index(plan.status[0], len(plan.routes))
    whole = start_of(problem, route), end_of(problem, route)
    if other == LEFT_OUT:
        note(work, link_in_list(search, plan.nodes[whole[0]].next), whole, False, 0.0)
    elif other != route:
        note(work, (start_of(problem, other), end_of(problem, other)), whole, False, 0.0)
