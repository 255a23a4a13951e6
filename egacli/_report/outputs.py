"""Every file of a results folder, from its store."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from egacli._errors import InputError
from egacli._experiment.folder import publish
from egacli._experiment.frames import Results, load_results
from egacli._experiment.store import STORE_FILE, Store, open_store
from egacli._files import Content
from egacli._report import escaping
from egacli._report.claims import CROSSOVER_FOLDER, audit
from egacli._report.comparison import agreement, compare_with_paper
from egacli._report.paper_tables import TABLE3_COLUMNS, table2_layout, table3_layout
from egacli._report.render import render
from egacli._report.summary import caveats, summarise, summary_table

_ROWS_AT_ONCE = 50_000


@dataclass(frozen=True)
class Written:
    summary: pd.DataFrame
    notes: list[str]
    verdicts: list[str]  # on the paper's claims


def write_outputs(folder: Path, store: Store, with_report: bool) -> Written:
    results = _stored_results(store)
    if results is None:
        raise InputError(
            f"{folder / STORE_FILE}: holds no experiment with finished runs. Repeat the command "
            "that was writing it."
        )
    summary, notes = summarise(results), caveats(results)
    comparison = pd.DataFrame()
    files: dict[str, Content] = {
        "runs.csv": frame_csv(results.runs),
        "summary.csv": frame_csv(summary),
    }
    name, table = "summary", summary_table(summary)
    if results.plan.is_table3:
        name, table = "table3", table3_layout(summary)
        files["table2.md"] = render(table2_layout(), "markdown")
        files["table3.csv"] = frame_csv(summary[TABLE3_COLUMNS])
        comparison = compare_with_paper(summary, results.plan)
        if len(comparison):
            files["comparison.csv"] = frame_csv(comparison)
            notes.append(agreement(comparison))
    files |= {f"{name}.md": render(table, "markdown"), f"{name}.tex": render(table, "latex")}

    claims = []
    if with_report:
        # matplotlib takes a second to load, and the tables do without it.
        from egacli._report.page import Picture, html_page, markdown_page
        from egacli._report.sections import report_sections

        if results.plan.covers_table3 and not results.missing_runs:
            claims = audit(results, _crossover_results(folder))
        sections = list(report_sections(store, results, summary, comparison, claims))
        files["report.html"] = html_page(results.plan.name, sections)
        files["report.md"] = markdown_page(results.plan.name, sections)
        parts = (part for section in sections for part in section.parts)
        files |= {part.file: part.png for part in parts if isinstance(part, Picture)}
    publish(folder, results.plan, files)
    verdicts = [f"Claim {n}: {c.claim} {c.verdict}. {c.evidence}" for n, c in enumerate(claims, 1)]
    return Written(summary, notes, verdicts)


def _stored_results(store: Store) -> Results | None:
    plan = store.plan()
    results = load_results(store, plan) if plan else None
    return results if results and len(results.runs) else None


def _crossover_results(folder: Path) -> Results | None:
    if not (folder / CROSSOVER_FOLDER / STORE_FILE).is_file():
        return None
    with open_store(folder / CROSSOVER_FOLDER) as store:
        results = _stored_results(store)
    return results if results and not results.missing_runs else None


def frame_csv(frame: pd.DataFrame) -> Iterator[str]:
    """In pieces, so that a million runs are never one string. Exact values are text already, and
    keep every digit; measurements keep six."""
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        piece = frame.iloc[start : start + _ROWS_AT_ONCE]
        labels = {
            key: piece[key].map({text: escaping.spreadsheet(text) for text in piece[key].unique()})
            for key in ("version", "problem")
        }
        yield piece.assign(**labels).to_csv(
            index=False, header=start == 0, float_format="%.6g", lineterminator="\n"
        )
