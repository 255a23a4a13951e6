"""Compiled code on disk. A cache that is damaged or cannot be written only costs a compile.

numba's own cache will not do. It watches a function's file but not those of its callees, it runs
whatever bytes it finds, and its faults end the program.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import caching, compiler, serialize

from egacli._errors import InputError, Notify
from egacli._files import write_atomically

_SOURCE_FOLDER = Path(__file__).parent.parent
_CHECKSUM_BYTES = 32

_listener: ContextVar[Notify] = ContextVar("listener", default=lambda note: None)


@contextmanager
def announcing(notify: Notify) -> Iterator[None]:
    """Meanwhile, tell of each long compile, and once of a cache that cannot be written."""
    token = _listener.set(cache(notify))
    try:
        yield
    finally:
        _listener.reset(token)


class CodeCache(caching.NullCache):  # type: ignore[misc]
    """One file for each compiled function: a checksum, then the code."""

    def __init__(
        self, identity: str, title: str, keep: bool, before: Callable[[], None] | None
    ) -> None:
        """`identity` tells a function from all others that egap compiles."""
        self._identity, self._title, self._keep = identity, title, keep
        self._before_compiling = before

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        with suppress(Exception):  # whatever is wrong with the file, compiling replaces it
            content = self._path(signature, context.codegen()).read_bytes()
            checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if checksum == hashlib.sha256(code).digest():
                return compiler.CompileResult._rebuild(context, *pickle.loads(code))
        if self._title:
            once = ", once: later commands reuse it" if self._keep else ""
            _listener.get()(f"Compiling {self._title}{once}.")
        if self._before_compiling:
            self._before_compiling()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        # Dynamic globals are addresses in this process.
        if not self._keep or compiled.library.has_dynamic_globals:
            return
        try:
            code = serialize.dumps(compiled._reduce())
            path = self._path(signature, compiled.codegen)
            write_atomically({path: hashlib.sha256(code).digest() + code})
        except (InputError, pickle.PicklingError) as error:
            cause = str(error).rpartition("cannot be written: ")[2].rstrip(".")
            _listener.get()(f"The compiled code could not be kept in its cache: {cause}.")

    def _path(self, signature: Any, codegen: Any) -> Path:
        folder = _cache_folder()
        if folder is None:
            raise InputError("no cache folder is writable. Name one in NUMBA_CACHE_DIR")
        tools = sys.version, numba.__version__, np.__version__, codegen.magic_tuple()
        key = repr((self._identity, str(signature), tools))
        return folder / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.code"


@cache
def _cache_folder() -> Path | None:
    """The first writable folder, named after all the compiled source."""
    files = [*_SOURCE_FOLDER.rglob("*.py"), _SOURCE_FOLDER.parent / "_exact" / "cycles.py"]
    source = b"".join(path.read_bytes() for path in sorted(files))
    name = f"egap-{hashlib.sha256(source).hexdigest()[:16]}"
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for parent in (os.environ.get("NUMBA_CACHE_DIR"), _SOURCE_FOLDER / "__pycache__", user_cache):
        if parent and _is_writable(Path(parent, name)):
            return Path(parent, name)
    return None


def _is_writable(folder: Path) -> bool:
    # One attempt only: on Windows, tempfile tries billions of names in a folder that refuses them.
    probe = folder / f"probe-{os.getpid()}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch()
        probe.unlink(missing_ok=True)
    except OSError:
        return False
    return True
