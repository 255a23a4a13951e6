import itertools

import pytest

from egacli._ga.runtime import stopwatch


@pytest.fixture
def clocks(monkeypatch):
    """A wall clock that creeps, and a CPU clock that ticks as on Windows."""
    now = {"wall": 0.0, "cpu": 0.0}
    creep = itertools.count(0, 1e-6)
    monkeypatch.setattr(stopwatch.time, "perf_counter", lambda: now["wall"] + next(creep))
    monkeypatch.setattr(stopwatch.time, "thread_time", lambda: int(now["cpu"] * 64) / 64)
    monkeypatch.setattr(stopwatch, "_clock_is_fine", stopwatch._clock_is_fine.__wrapped__)
    return now


@pytest.mark.parametrize(("wall", "cpu"), [(0.002, 0.002), (0.02, 0.02), (9.0, 3.0)])
def test_a_coarse_clock_neither_loses_short_runs_nor_counts_waiting(clocks, wall, cpu):
    read = stopwatch.start_stopwatch()
    clocks.update(wall=wall, cpu=cpu)
    assert read() == pytest.approx(cpu, rel=0.01)
