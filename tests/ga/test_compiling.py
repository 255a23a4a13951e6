import shutil
import subprocess
import sys
import tempfile

from egacli._ga import compiling
from tests.support import REPO

PROGRAM = """
import numpy as np
from egacli._ga import compiling, mutation
chromosome = np.arange(6, dtype=compiling.GENE)
operator = compiling.entry_point(mutation.cem, compiling.MUTATION)
operator(chromosome, np.random.default_rng(1))
print(chromosome.tolist(), sum(operator.stats.cache_hits.values()))
"""


def test_editing_a_callee_in_another_file_misses_the_cache(tmp_path):
    shutil.copytree(
        REPO / "egacli", tmp_path / "egacli", ignore=shutil.ignore_patterns("__pycache__")
    )

    def run():
        return subprocess.check_output([sys.executable, "-c", PROGRAM], cwd=tmp_path, text=True)

    assert run().endswith("] 0\n")
    assert run().endswith("] 1\n")
    callee = tmp_path / "egacli" / "_ga" / "chromosome.py"
    callee.write_text(callee.read_text().replace("min(one, other), max(one, other)", "0, 1"))
    assert run() == "[1, 0, 2, 3, 4, 5] 0\n"


def test_compiles_without_a_cache_when_no_folder_is_writable(monkeypatch):
    def refuse(**_):
        raise PermissionError

    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)
    monkeypatch.setattr(compiling.Path, "mkdir", lambda *_, **__: None)
    monkeypatch.setattr(compiling, "_cache_folder", compiling._cache_folder.__wrapped__)
    double = compiling.entry_point(lambda number: 2 * number, "int64(int64)")
    assert double(21) == 42
    assert double.stats.cache_path is None
