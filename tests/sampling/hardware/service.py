"""A local stand-in for D-Wave's service, behind the real client, solver and sampler classes."""

import base64
import json

import dimod
import numpy as np
from dwave.cloud.solver import StructuredSolver

from routefold.sampling.hardware.chip import simulated_chip, solver_data
from routefold.sampling.hardware.physics import Physics

TOKEN = "made-up-token-for-tests"


class Service:
    """Decodes what the client would post, and has the simulated chip check and answer it."""

    def __init__(self):
        self.data = solver_data(3, 0.97) | {"identity": {"name": "standin", "version": {"graph_id": "01"}}}
        self.properties = self.data["properties"]
        self.requests = []
        self.problems = []
        self.errors = {}
        self.refusal = None
        self.connections = 0

    def solvers(self, client):
        self.connections += 1
        if self.refusal:
            raise self.refusal
        return [StructuredSolver(client, self.data)]

    def submit(self, body, future):
        request = json.loads(body.result())
        self.requests.append(request["params"])
        if len(self.requests) in self.errors:
            future._set_exception(self.errors[len(self.requests)])
            return
        self.problems.append(self._decode(request["data"]))
        parameters = dict(request["params"])
        if "initial_state" in parameters:
            parameters["initial_state"] = dict(enumerate(parameters["initial_state"]))
        chip = simulated_chip(3, 0.97)
        samples = chip.sample(self.problems[-1], physics=Physics(0, 0.05, 10), seed=0, **parameters)
        future.id = f"problem-{len(self.requests)}"
        future._set_message({"type": request["type"], "answer": self._encode(samples)})

    def _decode(self, data):
        fields, couplings = (np.frombuffer(base64.b64decode(data[key])) for key in ("lin", "quad"))
        linear = {qubit: h for qubit, h in zip(self.properties["qubits"], fields) if not np.isnan(h)}
        couplers = [(u, v) for u, v in self.properties["couplers"] if u in linear and v in linear]
        bqm = dimod.BQM(linear, {}, 0, "SPIN")
        bqm.add_quadratic_from({pair: j for pair, j in zip(couplers, couplings, strict=True) if j})
        return bqm

    def _encode(self, samples):
        arrays = {
            "energies": samples.record.energy.astype("<f8"),
            "num_occurrences": samples.record.num_occurrences.astype("<i4"),
            "active_variables": np.array(list(samples.variables), "<i4"),
            "solutions": np.packbits(samples.record.sample > 0, axis=1),
        }
        return {name: base64.b64encode(array.tobytes()) for name, array in arrays.items()} | {
            "format": "qp",
            "num_variables": self.properties["num_qubits"],
            "timing": {"qpu_access_time": 25_000},
        }
