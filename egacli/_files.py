"""Write files so that a crash, a full disk or Ctrl-C leaves the old ones whole."""

import os
import shutil
import signal
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from egacli._errors import InputError

Content = str | bytes | Iterable[str]


def write_atomically(files: Mapping[Path, Content], remove: Iterable[Path] = ()) -> None:
    """Write every file beside its place, and only then move them all in, in the order given."""
    staged: dict[Path, Path] = {}
    try:
        for path, content in files.items():
            if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
                _write(path, content, sync=False)
                continue
            target = path.resolve()
            staged[target] = target.with_name(f".{target.name}.{os.getpid()}.egap-tmp")
            _write(staged[target], content, sync=True)
            if target.exists():
                shutil.copymode(target, staged[target])
        with _interrupts_deferred():
            for path in remove:
                path.unlink(missing_ok=True)
            for path, draft in staged.items():
                draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None
    finally:
        for draft in staged.values():
            with suppress(OSError):
                draft.unlink()


def _write(path: Path, content: Content, sync: bool) -> None:
    with path.open("wb") as file:
        for piece in [content] if isinstance(content, str | bytes) else content:
            file.write(piece.encode(errors="replace") if isinstance(piece, str) else piece)
        if sync:
            file.flush()
            os.fsync(file.fileno())


@contextmanager
def _interrupts_deferred() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    pending: list[int] = []
    handler = signal.signal(signal.SIGINT, lambda number, _: pending.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if pending:
            signal.raise_signal(signal.SIGINT)
