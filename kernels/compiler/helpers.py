"""The helpers, as Numba's type inference sees them: each is compiled once for a set of types."""

import inspect
from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

from numba import types
from numba.core.typing.templates import AbstractTemplate, fold_arguments


class Code(NamedTuple):
    """A helper, compiled for one set of types: Numba's signature, descriptor and library."""

    signature: Any
    description: Any
    library: Any


class Helper:
    """Stands for a function that only kernels call. `compile` gives its `Code` for some types."""

    _all: ClassVar[dict[Any, "Helper"]] = {}

    def __init__(
        self, function: Callable[..., Any], is_inlined: bool, compile: Callable[[Any], Code]
    ) -> None:
        self.is_inlined = is_inlined
        self.compiled: dict[Any, Code] = {}
        self._function, self._compile = function, compile
        self._all[function] = self

    @classmethod
    def of(cls, value: Any) -> Any:
        """The `Helper` that stands for a value, or that value itself if none does."""
        return cls._all.get(value, value) if inspect.isfunction(value) else value

    def __repr__(self) -> str:
        return self._function.__qualname__

    @cached_property
    def _numba_type_(self) -> Any:
        class Call(AbstractTemplate):
            key = self
            generic = staticmethod(self._signature)

        return types.Function(Call)

    def _signature(self, positional: Any, keywords: Any) -> Any:
        parameters = inspect.signature(self._function)
        kinds = fold_arguments(
            parameters,
            positional,
            keywords,
            lambda index, parameter, kind: kind,
            lambda index, parameter, default: types.Omitted(default),
            lambda index, parameter, kinds: types.StarArgTuple(kinds),
        )
        if kinds not in self.compiled:
            self.compiled[kinds] = self._compile(kinds)
        return self.compiled[kinds].signature.replace(pysig=parameters)
