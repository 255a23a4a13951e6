"""Bind the arguments of a compiled loop once, for many calls.

Handing numba two functions, a Generator and a dozen arrays takes 140 microseconds, a tenth of a
typical run, and holds the GIL. Packed into one compiled object, they cross over as a pointer.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numba
from numba import types
from numba.experimental import structref

from egacli._ga import engine
from egacli._ga.compiling import CROSSOVER, GENERATOR, MUTATION, entry_point
from egacli._ga.gax import engine as gax


class _PackedType(types.StructRef):  # type: ignore[misc]
    pass


class _Packed(structref.StructRefProxy):  # type: ignore[misc]
    pass


structref.register(_PackedType)
structref.define_proxy(_Packed, _PackedType, ["arguments"])


def bind_paper_loop(
    ga: engine.Engine, crossover: Any, mutation: Any, progress: Any, rng: Any
) -> Callable[[], bool]:
    operators = types.FunctionType(CROSSOVER), types.FunctionType(MUTATION)
    kinds = numba.typeof(ga), *operators, numba.typeof(progress), GENERATOR
    return _bind(_pack_paper, _paper_loop, kinds, (ga, crossover, mutation, progress, rng))


def bind_gax_loop(ga: gax.Engine, progress: Any, rng: Any) -> Callable[[], bool]:
    kinds = numba.typeof(ga), numba.typeof(progress), GENERATOR
    return _bind(_pack_gax, _gax_loop, kinds, (ga, progress, rng))


def _bind(pack: Any, loop: Any, kinds: tuple, arguments: tuple) -> Callable[[], bool]:
    packed = entry_point(pack, kinds)(*arguments)
    return partial(entry_point(loop, (numba.typeof(packed),)), packed)


def _pack_paper(ga: Any, crossover: Any, mutation: Any, progress: Any, rng: Any) -> Any:
    return _Packed((ga, crossover, mutation, progress, rng))


def _paper_loop(packed: Any) -> bool:
    return engine.evolve(*packed.arguments)


def _pack_gax(ga: Any, progress: Any, rng: Any) -> Any:
    return _Packed((ga, progress, rng))


def _gax_loop(packed: Any) -> bool:
    return gax.evolve(*packed.arguments)
