"""A stand-in for D-Wave's service on loopback, which the real client, solver and sampler classes talk to."""

import base64
import json
import threading
import zlib
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import dimod
import numpy as np

from routefold.sampling.hardware.simulation.chip import simulated_chip, solver_data
from routefold.sampling.hardware.simulation.physics import Physics

TOKEN = "made-up-token-for-tests"
CHARGE = 0.025
IDENTITY = {"name": "standin", "version": {"graph_id": "01"}}


class Service(ThreadingHTTPServer):
    """Decodes what the client posts, and has the simulated chip check and answer it.

    `errors` gives the message with which the n-th problem fails, and `dropped` the numbers of those that are solved
    and charged while their sender gets an HTTP error. While `gate` is shut, problems are solved but reported pending.
    """

    daemon_threads = False

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.become("zephyr", 3)
        self.requests, self.problems, self.records = [], [], {}
        self.errors, self.dropped, self.refusal = {}, set(), None
        self.connections = 0
        self.gate, self.lock = threading.Event(), threading.Lock()
        self.gate.set()

    def become(self, topology, size):
        self.chip = simulated_chip(size, 0.97, topology)
        self.data = solver_data(size, 0.97, topology) | {"identity": IDENTITY}
        self.properties = self.data["properties"]
        self.properties["problem_timing_data"]["typical_programming_time"] = 14_000.0  # for estimates near CHARGE

    @property
    def paid(self):
        """The ids of the problems that were charged."""
        return {id for id, record in self.records.items() if record["status"] == "COMPLETED"}

    def submit(self, request):
        with self.lock:
            self.requests.append(request["params"])
            number = len(self.requests)
        record = {
            "id": f"problem-{number}",
            "type": request["type"],
            "solver": IDENTITY,
            "label": request.get("label"),
            "submitted_on": "2026-01-01T00:00:00Z",
        }
        if number in self.errors:
            record |= {"status": "FAILED", "error_message": self.errors[number]}
        else:
            self.problems.append(problem := self._decode(request["data"]))
            parameters = dict(request["params"])
            if "initial_state" in parameters:
                parameters["initial_state"] = dict(enumerate(parameters["initial_state"]))
            samples = self.chip.sample(problem, physics=Physics(0, 0.05, 10), seed=0, **parameters)
            record |= {"status": "COMPLETED", "answer": self._encode(samples)}
        self.records[record["id"]] = record
        return None if number in self.dropped else self.status(record)

    def status(self, record):
        status = {key: value for key, value in record.items() if key != "answer"}
        return status if self.gate.is_set() else status | {"status": "PENDING"}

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
        return {name: base64.b64encode(array.tobytes()).decode() for name, array in arrays.items()} | {
            "format": "qp",
            "num_variables": self.properties["num_qubits"],
            "timing": {"qpu_access_time": CHARGE * 1e6},
        }


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        service, address = self.server, urlsplit(self.path)
        resource, *rest = address.path.strip("/").split("/")
        query = {key: values[0] for key, values in parse_qs(address.query).items()}
        if service.refusal:
            self.answer({"error_msg": service.refusal[1], "error_code": service.refusal[0]}, service.refusal[0])
        elif resource == "solvers":
            service.connections += query["filter"].startswith("all")
            known = rest[1:] in ([], [IDENTITY["name"]])
            self.answer(service.data if rest[1:] else [service.data], 200 if known else 404)
        elif rest:
            self.answer(service.records[rest[0]])
        else:
            if "id" in query:
                service.gate.wait(0.05)
            records = [
                record
                for record in list(service.records.values())
                if record["id"] in query.get("id", record["id"]).split(",")
                and query.get("label") in (None, record["label"])
            ]
            self.answer(list(map(service.status, records)))

    def do_POST(self):
        body = zlib.decompress(self.rfile.read(int(self.headers["Content-Length"])))
        statuses = list(map(self.server.submit, json.loads(body)))
        self.answer(*((statuses, 200) if all(statuses) else ({"error_msg": "bad gateway", "error_code": 502}, 502)))

    def answer(self, content, code=200):
        body = json.dumps(content).encode()
        self.send_response(code)
        self.send_header("Content-Type", self.headers["Accept"])
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Cache-Control", "no-store")
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass
