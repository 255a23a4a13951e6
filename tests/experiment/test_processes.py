"""Interruptions, a full disk, rivals and a cluster, with real processes."""

import json
import os
import resource
import signal
import socket
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.support import EGAP, process, stored_runs, values, wait_until

RUNS = 40 * 50  # many small cells, so that a blow lands midway however fast the machine is
STUDY = f"{{versions: GA-9, problems: AP-2, psize: {list(range(60, 100))}, pm: 0.1, mgen: 150}}"
EXPERIMENT = ["experiment", "e.yaml", "--no-report", "--jobs", 1, "--out"]


def small_disk():
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))


def test_every_kind_of_break_is_resumed_to_the_same_values(egap, tmp_path, monkeypatch):
    Path("e.yaml").write_text(STUDY)
    command = [*EGAP, *EXPERIMENT, "out"]
    with process(command, tmp_path, prepare=small_disk) as child:
        errors = child.communicate()[1]
    assert child.returncode == 2
    assert "If the disk is full" in errors
    assert "Traceback" not in errors
    assert stored_runs("out") > 0

    for blow, status in ((signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)):
        before = stored_runs("out")
        with process(command, tmp_path) as child:
            wait_until(lambda before=before: stored_runs("out") > before, child)
            child.send_signal(blow)
            assert "Traceback" not in child.communicate()[1]
        assert child.returncode == status
    assert 0 < stored_runs("out") < RUNS

    before = stored_runs("out")
    with process(command, tmp_path) as rival:
        wait_until(lambda: stored_runs("out") > before, rival)
        rival.send_signal(signal.SIGSTOP)  # it holds the folder until we say that we are waiting
        notes = []

        def note(text):
            notes.append(text)
            rival.send_signal(signal.SIGCONT)

        with monkeypatch.context() as patch:
            patch.setattr("egacli._cli.console.note", note)
            egap(*EXPERIMENT, "out")
        assert "Waiting for it to finish" in notes[0]
        assert rival.wait() == 0
    egap(*EXPERIMENT, "unbroken")
    assert values("out") == values("unbroken")
    assert len(values("out")) == stored_runs("out") == RUNS


def test_ctrl_c_ends_code_that_python_cannot_interrupt():
    program = """
import ctypes, signal
from egacli._cli.interrupts import exit_on_interrupt
with exit_on_interrupt():
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    print("stuck", flush=True)
    ctypes.CDLL(None).sleep(1000)
"""
    with process([sys.executable, "-c", program], None) as child:
        assert child.stdout.readline() == "stuck\n"
        child.send_signal(signal.SIGINT)
        assert child.wait(timeout=60) == 130


def test_an_interrupted_table_leaves_the_earlier_one_whole(egap, tmp_path):
    part = ["table3", "--version", "GA-9", "--problem", "AP-4", "--out", "out", "--runs"]
    egap(*part, 2)

    def outputs():
        return {p: p.read_bytes() for p in Path("out").iterdir() if "sqlite" not in p.name}

    before = outputs()
    with process([*EGAP, *part, 100_000], tmp_path) as child:
        wait_until(lambda: stored_runs("out") > 2, child)
        child.send_signal(signal.SIGINT)
        assert child.wait(timeout=60) == 130
    assert outputs() == before


def test_a_cluster_that_loses_a_worker_gives_the_local_values(egap, tmp_path):
    Path("ops.py").write_text("def flip(c, rng):\n    return c[::-1] if rng.random() < 0.5 else c")
    Path("m.csv").write_text("4,2,7,5\n3,x,6,1\n5,1,9,8")
    Path("e.yaml").write_text(
        "versions: [GA-9, {name: own, crossover: MBX, mutation: 'ops.py:flip'}]\n"
        "problems: [AP-2, m.csv]\npsize: 30\npm: 0.1\nmgen: 300\nruns: 400"
    )
    elsewhere = tmp_path / "cluster"  # the workers cannot see the user's files
    elsewhere.mkdir()
    dask, file = [sys.executable, "-m", "dask"], elsewhere / "scheduler.json"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack, open(os.devnull, "w") as null:

        def start(*arguments):
            command = [*dask, *arguments, *local, "--scheduler-file", file]
            return stack.enter_context(process(command, elsewhere, stdout=null, stderr=null))

        scheduler = start("scheduler", "--port", 0)
        workers = [start("worker", "--nthreads", 1, "--no-nanny") for _ in range(2)]
        egap(*EXPERIMENT, "local")
        wait_until(lambda: file.exists() and file.read_text().endswith("}"), scheduler)
        address = json.loads(file.read_text())["address"]
        with process([*EGAP, *EXPERIMENT, "out", "--scheduler", address], tmp_path) as child:
            wait_until(lambda: stored_runs("out") > 0, child)
            workers[0].kill()
            assert stored_runs("out") < len(values("local"))
            errors = child.communicate(timeout=120)[1]
    assert child.returncode == 0, errors
    assert values("out") == values("local")


@pytest.mark.parametrize("scheme", ["tcp", "nonsense"])
def test_an_unreachable_scheduler_is_a_clear_error(egap, monkeypatch, scheme):
    monkeypatch.setattr("egacli._experiment.dask_workers._CONNECT_SECONDS", 0.3)
    Path("e.yaml").write_text(STUDY)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))  # ours, and never listening
        address = f"{scheme}://127.0.0.1:{unused.getsockname()[1]}"
        result = egap(*EXPERIMENT, "out", "--scheduler", address, status=2)
    assert f"cannot reach a Dask scheduler at {address}" in result.stderr
    assert not Path("out").exists()
