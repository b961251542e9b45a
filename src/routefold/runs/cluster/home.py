"""Objects that stay with the process that started the run, while the tasks that hold them travel.

A class opts in with `stays_home = True`. A task's copy then holds a stand-in, whose methods are run at home. That is
how one QPU budget holds across hosts, and how their samples reach the run's folder.
"""

import io
import pickle
from collections.abc import Callable
from functools import partial
from typing import Any

import cloudpickle

from routefold.sampling.halt import SamplingHalted

Ask = Callable[[bytes], bytes | None]
"""Takes a request home and returns the reply, or None if there was none."""


class Home:
    def __init__(self) -> None:
        self.objects: dict[int, object] = {}

    def dumps(self, task: object) -> bytes:
        """With cloudpickle, so that classes defined in a notebook travel too."""
        objects = self.objects

        class Pickler(cloudpickle.Pickler):
            def persistent_id(self, value: object) -> int | None:
                if getattr(type(value), "stays_home", False) is not True:
                    return None
                objects[id(value)] = value
                return id(value)

        Pickler(buffer := io.BytesIO()).dump(task)
        return buffer.getvalue()

    def answer(self, request: bytes) -> bytes:
        number, method, arguments = pickle.loads(request)
        try:
            return pickle.dumps((getattr(self.objects[number], method)(*arguments), None))
        except Exception as error:
            return pickle.dumps((None, error))


def loads(task: bytes, ask: Ask) -> Any:
    class Unpickler(pickle.Unpickler):
        def persistent_load(self, number: int) -> "_Proxy":
            return _Proxy(number, ask)

    return Unpickler(io.BytesIO(task)).load()


class _Proxy:
    def __init__(self, number: int, ask: Ask) -> None:
        self._number, self._ask = number, ask

    def __deepcopy__(self, memo: dict) -> "_Proxy":
        return self

    def __getattr__(self, method: str) -> Callable[..., Any]:
        if method.startswith("_"):
            raise AttributeError(method)
        return partial(self._call, method)

    def _call(self, method: str, *arguments: object) -> Any:
        reply = self._ask(pickle.dumps((self._number, method, arguments)))
        if reply is None:
            raise SamplingHalted("the process that started the run keeps the QPU's budget, and it does not answer")
        value, error = pickle.loads(reply)
        if error is not None:
            raise error
        return value
