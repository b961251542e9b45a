"""A QUBO together with all that turns its samples into plans for the whole instance."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property

import dimod
import numpy as np

from routefold.problem.instance import Instance, Routes, fleet_of
from routefold.qubo.encoding import Qubo
from routefold.qubo.posed.fleets import FleetQubo
from routefold.qubo.posed.labels import labels


@dataclass(frozen=True)
class PosedQubo:
    """`qubo` decides part of a plan, perhaps over folded nodes."""

    qubo: Qubo
    members: list[list[int]] | None = None  # the customers of each of its nodes, if those are not the instance's own
    kept: Routes = field(default_factory=list)  # the rest of the plan, over the same nodes
    incumbent: list[int] = field(default_factory=list)  # the variables that are 1 in the solver's present plan
    beta_range: list[float] | None = None  # that the solver asks annealers for
    ends_greedy: bool = False  # it adds a sweep at zero temperature, and asks only annealers that can
    kept_groups: list[int] = field(default_factory=list)  # with a fleet: of each kept route, in `Fleet.alike`

    @cached_property
    def labels(self) -> list[Hashable]:
        """What each variable means, in order."""
        return labels(self.qubo, self.members)

    def routes(self, sample: np.ndarray) -> Routes:
        """The whole plan that a sample stands for, in the instance's own customers, with all its faults."""
        routes = [*self.kept, *self.qubo.decode(sample)]
        if self.members is None:
            return [list(route) for route in routes]
        return [[customer for node in route for customer in self.members[node]] for route in routes]

    def plan(self, sample: np.ndarray, instance: Instance) -> tuple[Routes, list[int] | None]:
        """`routes`, and with a fleet their vehicles. Where a sample asks for too many of a kind, some drive twice."""
        if not isinstance(self.qubo, FleetQubo):
            return self.routes(sample), None
        groups = [*self.kept_groups, *(group for _, group in self.qubo.driven(sample))]
        return self.routes(sample), fleet_of(instance).numbered(groups)

    def labelled(self) -> "LabelledQubo":
        """The same QUBO, with `labels` for its variables."""
        return LabelledQubo(relabelled(self.qubo.bqm, self.labels), self)


@dataclass(frozen=True)
class LabelledQubo(Qubo):
    """Its labels say what the variables mean, and it decodes to routes of the original instance."""

    posed: PosedQubo = field(repr=False)

    def decode(self, sample: np.ndarray) -> Routes:
        return self.posed.routes(sample)


def relabelled(bqm: dimod.BinaryQuadraticModel, names: list[Hashable] | None = None) -> dimod.BinaryQuadraticModel:
    """A copy in double precision, with its variables in the same order. Without `names` they are 0, 1, 2 and so on."""
    linear, quadratic, offset = bqm.to_numpy_vectors(sort_labels=False)
    return dimod.BinaryQuadraticModel.from_numpy_vectors(linear, quadratic, offset, bqm.vartype, variable_order=names)
