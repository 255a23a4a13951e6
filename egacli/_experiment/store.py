"""The SQLite store of finished runs. docs/experiments.md describes the format."""

import json
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import asdict
from itertools import chain
from pathlib import Path

from egacli._errors import InputError
from egacli._experiment.records import CellInfo, PlanInfo, Run

STORE_FILE = "runs.sqlite"
_FORMAT = 1
_ROWS_IN_A_STATEMENT = 64
_APPLICATION_ID = int.from_bytes(b"egap")
_SCHEMA = f"""
BEGIN IMMEDIATE;
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {_FORMAT};
CREATE TABLE plan (id INTEGER PRIMARY KEY CHECK (id = 1), json TEXT NOT NULL);
CREATE TABLE cells (id INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE);
CREATE TABLE runs (
    cell INTEGER NOT NULL REFERENCES cells,
    run INTEGER NOT NULL,
    seed INTEGER NOT NULL,
    value TEXT,
    time_s REAL NOT NULL,
    generations INTEGER NOT NULL,
    evaluations INTEGER NOT NULL,
    evaluations_to_best INTEGER NOT NULL,
    crossings INTEGER NOT NULL,
    improving_crossings INTEGER NOT NULL,
    chromosome BLOB NOT NULL,
    improvements BLOB NOT NULL,
    PRIMARY KEY (cell, run)
);
COMMIT;
"""
_OF_CELL = "FROM runs WHERE cell = (SELECT id FROM cells WHERE key = ?) AND run <= ? ORDER BY run"


class Store:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

    def plan(self) -> PlanInfo | None:
        """The experiment that was last run here. Runs of earlier ones stay, for reuse."""
        row = self._connection.execute("SELECT json FROM plan").fetchone()
        if row is None:
            return None
        fields = json.loads(row[0])
        return PlanInfo(**fields | {"cells": [CellInfo(**cell) for cell in fields["cells"]]})

    def save_plan(self, plan: PlanInfo) -> None:
        with self._connection as connection:
            connection.execute("REPLACE INTO plan VALUES (1, ?)", [json.dumps(asdict(plan))])

    def add(self, cell: CellInfo, runs: Sequence[Run]) -> None:
        """Store a batch in one transaction: all of it survives a crash, or none."""
        with self._connection as connection:
            connection.execute("INSERT OR IGNORE INTO cells (key) VALUES (?)", [cell.key])
            [cell_id] = connection.execute("SELECT id FROM cells WHERE key = ?", [cell.key])
            # Many rows to a statement, because each statement must win back the GIL.
            for start in range(0, len(runs), _ROWS_IN_A_STATEMENT):
                rows = runs[start : start + _ROWS_IN_A_STATEMENT]
                places = ", ".join([f"(?{', ?' * len(Run._fields)})"] * len(rows))
                fields = list(chain.from_iterable(cell_id + run for run in rows))
                connection.execute(f"REPLACE INTO runs VALUES {places}", fields)

    def missing_runs(self, cell: CellInfo, runs: int) -> Sequence[int]:
        done = {run for (run,) in self.select(["run"], cell, runs)}
        wanted = range(1, runs + 1)
        return [run for run in wanted if run not in done] if done else wanted

    def select(self, columns: Sequence[str], cell: CellInfo, runs: int) -> sqlite3.Cursor:
        """Some of Run's fields, for those of the cell's first `runs` runs that are done."""
        return self._connection.execute(f"SELECT {', '.join(columns)} {_OF_CELL}", [cell.key, runs])


@contextmanager
def open_store(folder: Path) -> Iterator[Store]:
    path = folder / STORE_FILE
    try:
        with closing(sqlite3.connect(path, timeout=60)) as connection:
            _check_or_create(connection, path)
            yield Store(connection)
    except sqlite3.OperationalError as error:
        raise InputError(
            f"{path}: {error}. If the disk is full, make room: the runs stored so far are safe, "
            "and the same command does the rest."
        ) from None
    except sqlite3.DatabaseError as error:
        raise InputError(f"{path}: {error}. Move it away, or use another folder.") from None


def _check_or_create(connection: sqlite3.Connection, path: Path) -> None:
    [(application,)] = connection.execute("PRAGMA application_id")
    [(found_format,)] = connection.execute("PRAGMA user_version")
    if application == 0 and not connection.execute("SELECT 1 FROM sqlite_master").fetchall():
        connection.executescript(_SCHEMA)
    elif application != _APPLICATION_ID:
        raise InputError(f"{path}: is a database, but not egap's. Use another folder.")
    elif found_format != _FORMAT:
        raise InputError(
            f"{path}: has format {found_format}, and this egap reads {_FORMAT}. Upgrade egap."
        )
