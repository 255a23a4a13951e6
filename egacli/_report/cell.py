"""What `egap run` says about one cell."""

import textwrap
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from egacli._audit.printed import printed_table3
from egacli._errors import counted
from egacli._experiment.plan import Cell
from egacli._experiment.problems import paper_name
from egacli._experiment.records import Run
from egacli._problem import Assignment
from egacli._report.answers import assignment_fields, assignment_text
from egacli._report.escaping import printable, to_json
from egacli._report.measures import best_and_worst, rounded, wilson_interval
from egacli._report.render import Table, render


class CellTally:
    """Takes runs as they finish, and keeps only what the output needs."""

    def __init__(self, cell: Cell) -> None:
        self._cell = cell
        self._values: Counter[str | None] = Counter()
        self._seconds = 0.0
        self._generations = 0
        self._best: tuple[Decimal, int, Run] | None = None
        name = paper_name(cell.problem)
        self._printed = printed_table3().get((cell.info.version, name or ""))

    def add(self, runs: Iterable[Run]) -> None:
        for run in runs:
            self._values[run.value] += 1
            self._seconds += run.time_s
            self._generations += run.generations
            if run.value is not None:
                value = Decimal(run.value)
                # Among equals the lowest run number wins, whatever order they finish in.
                entry = value.copy_negate() if self._cell.info.maximize else value, run.run, run
                self._best = min(self._best or entry, entry)

    @property
    def best_run(self) -> Run | None:
        return self._best[2] if self._best else None

    def _fields(self) -> dict[str, Any]:
        info, runs = self._cell.info, self._values.total()
        best, worst = best_and_worst(self._values, info.maximize)
        successes = self._values[info.optimum]
        return {
            "version": info.version,
            "problem": info.problem,
            "objective": self._cell.problem.objective,
            "runs": runs,
            "seed": self._cell.task.seed_parts[0],
            "best": best and Decimal(best),
            "worst": worst and Decimal(worst),
            "optimum": Decimal(info.optimum),
            "successes": successes,
            "success_rate": 100 * successes / runs,
            "success_interval": list(wilson_interval(successes, runs)),
            "infeasible_runs": self._values[None],
            "time_s": self._seconds / runs,
            "mean_generations": self._generations / runs,
            "restored": info.restored,
        }

    def json(self, best: Assignment | None) -> str:
        recipe, printed = vars(self._cell.task.recipe), self._printed
        settings = {
            key: text if key in ("crossover", "mutation") else recipe[key]
            for key, text in self._cell.info.settings.items()
        }
        paper = printed and printed._asdict() | {
            "best": Decimal(printed.best),
            "worst": Decimal(printed.worst_value),
        }
        fields = self._fields() | {"settings": settings, "paper": paper}
        return to_json(fields | assignment_fields(self._cell.problem, best)) + "\n"

    def text(self, best: Assignment | None) -> str:
        problem, info, fields = self._cell.problem, self._cell.info, self._fields()
        settings = ", ".join(f"{key}={value}" for key, value in info.settings.items())
        head = [
            f"{info.version} on {info.problem} ({problem.shape[0]} x {problem.shape[1]}, "
            f"{problem.objective}), {counted(fields['runs'], 'run')} from seed {fields['seed']}",
            f"Settings: {settings}",
            *self._caveats(),
        ]
        blocks = ["".join(textwrap.fill(printable(line), 100) + "\n" for line in head)]
        blocks.append(render(self._table(fields), "text"))
        if best:
            blocks.append(f"Best assignment:\n{assignment_text(problem, best)}")
        return "\n".join(blocks)

    def _table(self, fields: dict[str, Any]) -> Table:
        best, worst = best_and_worst(self._values, self._cell.info.maximize)
        low, high = fields["success_interval"]
        rows = [
            ["Best", best or "none"],
            ["Worst", worst or "none"],
            ["Success rate", f"{rounded(fields['success_rate'])}%"],
            ["95% interval", f"{low:.1f}-{high:.1f}%"],
            ["CPU s a run", f"{fields['time_s']:.4f}"],
            ["Generations", rounded(fields["mean_generations"])],
            ["Exact optimum", self._cell.info.optimum],
        ]
        if not (printed := self._printed):
            return Table(["", "egap"], rows)
        paper = {
            "Best": printed.best,
            "Worst": printed.worst,
            "Success rate": f"{printed.success_rate}%",
            "CPU s a run": printed.time_s,
        }
        return Table(["", "egap", "Paper"], [[*row, paper.get(row[0], "")] for row in rows])

    def _caveats(self) -> list[str]:
        info, notes = self._cell.info, []
        if self._cell.task.recipe.is_gax:
            notes.append(f"{info.version} is egap's own version, not from the paper.")
        if info.restored:
            notes.append(f"This matrix is a restoration: see `egap show {info.problem}`.")
        if self._printed and not info.in_table3:
            notes.append("The paper's figures are for its own settings, which differ from these.")
        if failed := self._values[None]:
            notes.append(f"{counted(failed, 'run')} ended on a forbidden pair, with no solution.")
        return notes
