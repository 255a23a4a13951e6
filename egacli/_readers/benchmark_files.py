"""The layouts of published benchmarks: whole numbers, wrapped anyhow, that start with a size."""

from bisect import bisect_right
from dataclasses import replace
from itertools import accumulate

from egacli._errors import InputError, counted
from egacli._problems.linear import Problem
from egacli._readers.bulk import CostRow
from egacli._readers.cells import whole_number
from egacli._readers.costs import read_costs
from egacli._readers.grid import SPACES, Grid
from egacli._readers.intervals import refuse_intervals
from egacli._readers.options import Entry, Reading


class SeveralInstancesError(InputError):
    def __init__(self, file: str, count: int) -> None:
        super().__init__(
            f"{file}: holds {count} instances. Choose one with --instance 1 to --instance {count}."
        )
        self.count = count


class _Numbers:
    def __init__(self, grid: Grid, reading: Reading) -> None:
        self._grid, self._reading = grid, reading
        lines = [[cell for cell in grid.cells(row) if cell.strip()] for row in range(len(grid))]
        self.cells = [cell for line in lines for cell in line]
        self.widths = list(map(len, lines))
        self._starts = [0, *accumulate(self.widths)]

    def size(self, index: int) -> int:
        """0 for anything but a positive whole number."""
        return (whole_number(self.cells[index]) or 0) if index < len(self.cells) else 0

    def place(self, index: int) -> str:
        row = bisect_right(self._starts, index) - 1
        return self._grid.place(row, index - self._starts[row])

    def matrix(self, start: int, rows: int, columns: int, turned: bool = False) -> Problem:
        cells = [
            CostRow(self.cells[start : start + rows * columns], lambda i: self.place(start + i))
        ]
        values, long = read_costs(cells.copy, rows * columns, self._reading)
        cells_at = {divmod(index, columns): cost for index, cost in long.items()}
        matrix = Problem(self._reading.name, values.reshape(rows, columns), long_costs=cells_at)
        return matrix.transposed() if turned else matrix


def read_if_benchmark(grid: Grid, reading: Reading) -> Problem | None:
    layout = reading.options.layout
    if layout not in ("gap", "objectives", None) or (not layout and not _may_be_one(grid)):
        return None
    numbers = _Numbers(grid, reading)
    if not layout and len(numbers.cells) == 1 + numbers.size(0) ** 2:  # OR-Library's plain problem
        return None
    if layout == "objectives" or (not layout and _has_two_matrices(numbers)):
        return _read_objectives(numbers, reading)
    starts = _gap_instances(numbers, 0, 1) or _gap_instances(numbers, 1, numbers.size(0))
    if starts:
        return _read_gap(numbers, starts, reading)
    is_headed = (
        numbers.widths[:1] == [2] and len(numbers.widths) > 3 and min(numbers.widths[1:3]) > 4
    )
    if layout or (is_headed and numbers.size(0) * numbers.size(1) > len(numbers.cells) / 4):
        first = int(numbers.widths[:1] == [1])
        m, n = numbers.size(first), numbers.size(first + 1)
        raise InputError(
            f"{reading.file}: a generalized instance is `m n`, m x n costs, m x n sizes and m "
            f"capacities. With m = {m} and n = {n} that is {2 + 2 * m * n + m:,} numbers, and the "
            f"file has {len(numbers.cells) - first:,}."
        )
    return None


def _may_be_one(grid: Grid) -> bool:
    """A matrix has lines of one length."""
    if grid.delimiter not in (SPACES, "\t") or not 1 < len(grid) < 1_000_000:
        return False
    widths = {len(grid.cells(row)) for row in (0, 1, len(grid) - 1)}
    return len(widths) > 1 and whole_number(grid.cell(0, 0)) is not None


def _has_two_matrices(numbers: _Numbers) -> bool:
    n, widths = numbers.size(0), [width for width in numbers.widths if width]
    if widths[0] != 1 or len(numbers.cells) != 1 + 2 * n * n or len(set(widths)) == 1:
        return False
    if set(widths[1:]) != {3}:
        return True
    # Lines of `row column cost` may add up to as many numbers.
    pairs = {(numbers.size(i), numbers.size(i + 1)) for i in range(1, len(numbers.cells), 3)}
    return len(pairs) < len(widths) - 1 or not all(0 < end <= n for pair in pairs for end in pair)


def _read_objectives(numbers: _Numbers, reading: Reading) -> Problem:
    reading.heed("layout")
    n = numbers.size(0)
    if not n or len(numbers.cells) != 1 + 2 * n * n:
        raise InputError(
            f"{reading.file}: a two-objective instance is n and two n x n matrices. With n = {n} "
            f"that is {1 + 2 * n * n:,} numbers, and the file has {len(numbers.cells):,}."
        )
    reading.facts[:1] = ["two-objective benchmark"]
    first, second = (
        replace(numbers.matrix(start, n, n), maximize=bool(reading.options.maximize))
        for start in (1, 1 + n * n)
    )
    for table in (first, second):
        refuse_intervals(table, "this layout holds plain numbers")
    reading.tables["also"] = second
    return first


def _gap_instances(numbers: _Numbers, start: int, count: int) -> list[int]:
    """Where each starts, if so many fill the file exactly."""
    starts: list[int] = []
    while len(starts) < count and numbers.size(start) and numbers.size(start + 1):
        starts.append(start)
        start += 2 + numbers.size(start) * (2 * numbers.size(start + 1) + 1)
    return starts if len(starts) == count and start == len(numbers.cells) else []


def _read_gap(numbers: _Numbers, starts: list[int], reading: Reading) -> Problem:
    reading.heed("layout", "instance")
    options = reading.options
    if options.sizes is not None or options.per_column is not None:
        raise InputError(f"{reading.file}: has its own sizes and capacities")
    if options.instance is None and len(starts) > 1:
        raise SeveralInstancesError(reading.file, len(starts))
    if (number := options.instance or 1) > len(starts):
        raise InputError(
            f"{reading.file}: has no instance {number}, only {counted(len(starts), 'instance')}"
        )
    start = starts[number - 1]
    machines, jobs = numbers.size(start), numbers.size(start + 1)
    costs, sizes, capacities = (start + 2 + part * machines * jobs for part in range(3))
    reading.facts[:1] = ["generalized benchmark"]
    if len(starts) > 1:
        reading.name += f"-{number}"
        reading.facts.append(f"instance {number} of {len(starts)}")
    if options.maximize is None:
        reading.facts.append("minimised, as no --maximize is given")
    reading.tables["sizes"] = replace(
        numbers.matrix(sizes, machines, jobs, turned=True), name=reading.file
    )
    refuse_intervals(reading.tables["sizes"], "a size is one number")
    at = range(capacities, capacities + machines)
    reading.beside["per_column"] = [
        Entry(numbers.cells[index], numbers.place(index)) for index in at
    ]
    return replace(
        numbers.matrix(costs, machines, jobs, turned=True), maximize=bool(options.maximize)
    )
