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
from numpy.random import Generator

from egacli._ga import engine
from egacli._ga.compiling import CROSSOVER, MUTATION, entry_point
from egacli._ga.gax import engine as gax
from egacli._ga.progress import Progress, Status, begin_stretch, status


class _PackedType(types.StructRef):  # type: ignore[misc]
    pass


class _Packed(structref.StructRefProxy):  # type: ignore[misc]
    pass


structref.register(_PackedType)
structref.define_proxy(_Packed, _PackedType, ["arguments"])


Loop = Callable[[bool, int], Status]  # takes `new_run`, and the most generations to do
_packers: dict[Any, Any] = {}


def bind_paper_loop(
    ga: engine.Engine, crossover: Any, mutation: Any, progress: Progress, rng: Generator
) -> Loop:
    operators = {1: types.FunctionType(CROSSOVER), 2: types.FunctionType(MUTATION)}
    return _bind(_pack_paper, _paper_loop, (ga, crossover, mutation, progress, rng), operators)


def bind_gax_loop(ga: gax.Engine, progress: Progress, rng: Generator) -> Loop:
    return _bind(_pack_gax, _gax_loop, (ga, progress, rng), {})


def _bind(pack: Any, loop: Any, arguments: tuple, declared: dict[int, Any]) -> Loop:
    """A loop's arguments always have the same types, so they are worked out only the first time.

    Operators are `declared` by signature. Left to itself, numba compiles the loop again for each.
    """
    if pack not in _packers:
        kinds = tuple(declared.get(i) or numba.typeof(value) for i, value in enumerate(arguments))
        _packers[pack] = entry_point(pack, kinds).get_overload(kinds)
    packed = _packers[pack](*arguments)
    kinds = numba.typeof(packed), types.boolean, types.int64
    return partial(entry_point(loop, kinds).get_overload(kinds), packed)


def _pack_paper(ga: Any, crossover: Any, mutation: Any, progress: Any, rng: Any) -> Any:
    return _Packed((ga, crossover, mutation, progress, rng))


def _paper_loop(packed: Any, new_run: bool, generations: int) -> Status:
    ga, crossover, mutation, progress, rng = packed.arguments
    begin_stretch(progress, new_run, generations)
    engine.evolve(ga, crossover, mutation, progress, rng)
    return status(progress)


def _pack_gax(ga: Any, progress: Any, rng: Any) -> Any:
    return _Packed((ga, progress, rng))


def _gax_loop(packed: Any, new_run: bool, generations: int) -> Status:
    ga, progress, rng = packed.arguments
    begin_stretch(progress, new_run, generations)
    gax.evolve(ga, progress, rng)
    return status(progress)
