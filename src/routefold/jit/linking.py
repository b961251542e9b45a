"""A shorter way through Numba's compiler, which gives equally fast code in less than half the time.

Numba optimises every function and turns it into machine code, and then does both again inside each caller, and
inside the caller's caller. Here a callee stays LLVM's intermediate code, so that the work is done once, in the
function that Python calls. This overrides private methods of Numba, whose minor version is therefore pinned.
"""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, Flags
from numba.core.datamodel import models
from numba.core.registry import CPUDispatcher
from numba.extending import register_model

_DEFAULT_FLAGS = Flags().values()


class Entry(CPUDispatcher):
    """A function that Python calls. Compiled code that names it gets its `Callee` instead."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self._callee = Callee(function, options)
        super().__init__(function, targetoptions=options, pipeline_class=_Compiler)

    @property
    def _numba_type_(self) -> Any:
        return self._callee._numba_type_


class Callee(CPUDispatcher):
    """A function that only compiled code can call."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        super().__init__(function, targetoptions=options | {"no_cpython_wrapper": True}, pipeline_class=_Compiler)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Numba would compile a copy for each constant argument, although inlining specialises the code anyway."""
        general = types.Literal if self.targetoptions.get("forceinline") else types.IntegerLiteral
        return super().get_call_template([types.unliteral(a) if isinstance(a, general) else a for a in args], kws)


class _Compiler(Compiler):
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        state = self.state
        library = _LinkedLibrary if state.flags.no_cpython_wrapper else _Library
        state.flags, state.library = _Flags(state.flags), library(state.targetctx.codegen(), function.__qualname__)
        state.library.enable_object_caching()
        return super().compile_extra(function)


class _Flags(Flags):
    def values(self) -> dict[str, Any]:
        """Numba compares these whenever it looks up `min`, `np.empty` and the like. Entries and callees share those."""
        return _DEFAULT_FLAGS | self._values | {"no_cpython_wrapper": True}


class _Library(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """A light pass is enough before linking, since the full one follows."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                manager, builder = self._codegen._function_pass_manager(opt=1)
                manager.run(function, builder)


class _LinkedLibrary(_Library):
    """Code that is linked into its callers, and never runs by itself."""

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda name, environment: None)

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@register_model(types.NamedTuple)
class _TupleModel(models.TupleModel):
    """Our named tuples are passed whole. Numba would spell out each of their hundreds of fields at every call."""

    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind)
        self._is_ours = kind.instance_class.__module__.startswith("routefold.")

    def get_argument_type(self) -> Any:
        return self.get_value_type() if self._is_ours else super().get_argument_type()

    def as_argument(self, builder: Any, value: Any) -> Any:
        return value if self._is_ours else super().as_argument(builder, value)

    def from_argument(self, builder: Any, value: Any) -> Any:
        return value if self._is_ours else super().from_argument(builder, value)
