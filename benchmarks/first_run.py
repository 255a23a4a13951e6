"""A newcomer's first commands, with an empty cache, beside an earlier commit."""

import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

from benchmarks.common import Options, show

_REPO = Path(__file__).parent.parent
_EARLIER = "7775f54"
_OWN = (
    "{versions: {name: own, crossover: MBX, mutation: 'operators.py:rotate_three'}, problems: AP-7}"
)
_COMMANDS = {
    "First GA-4": "run --version GA-4 --problem AP-7",
    "GA-4 again": "run --version GA-4 --problem AP-7",
    "First GA-X": "run --version GA-X --problem AP-7",
    "First with a user's operator": "experiment {0}/own.yaml --out {0}/a --no-report",
    "That again": "experiment {0}/own.yaml --out {0}/b --no-report",
}


def first_run(options: Options) -> None:
    earlier, archive = options.scratch / _EARLIER, options.scratch / "earlier.tar"
    subprocess.run(["git", "archive", "-o", archive, _EARLIER], cwd=_REPO, check=True)
    with tarfile.open(archive) as files:
        files.extractall(earlier, filter="data")
    turns = [[_newcomer(earlier), _newcomer(_REPO)] for _ in range(1 if options.quick else 3)]
    rows = []
    for number, name in enumerate(_COMMANDS):
        then, now = (statistics.median(turn[side][number] for turn in turns) for side in (0, 1))
        rows.append([name, f"{then:.1f}", f"{now:.1f}", f"{now / then:.2f}"])
    show("From an empty cache", ["", f"{_EARLIER}, s", "Now, s", "Ratio"], rows)


def _newcomer(checkout: Path) -> list[float]:
    times = []
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "own.yaml").write_text(_OWN)
        Path(folder, "operators.py").write_bytes((checkout / "examples/operators.py").read_bytes())
        environment = os.environ | {"NUMBA_CACHE_DIR": folder}
        for command in _COMMANDS.values():
            arguments = [sys.executable, "-m", "egacli", *command.format(folder).split()]
            started = time.perf_counter()
            subprocess.run(
                arguments, cwd=checkout, env=environment, check=True, capture_output=True
            )
            times.append(time.perf_counter() - started)
    return times
