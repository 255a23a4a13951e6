"""What `table3` and `experiment` share: run a plan into a folder, and write its outputs."""

from pathlib import Path

from egacli._cli import console
from egacli._errors import counted
from egacli._experiment.dask_workers import dask_workers
from egacli._experiment.folder import check_may_replace, locked
from egacli._experiment.plan import Plan
from egacli._experiment.runner import execute, prepare
from egacli._experiment.store import open_store
from egacli._experiment.workers import thread_workers
from egacli._report.outputs import Written, write_outputs


def conduct(
    plan: Plan,
    folder: Path,
    *,
    jobs: int | None,
    scheduler: str | None,
    resume: bool,
    with_report: bool,
    force: bool,
) -> Written:
    info = plan.info()
    pool = thread_workers(jobs) if scheduler is None else dask_workers(scheduler, console.note)
    with pool as workers:
        # A cluster's workers compile for themselves; here only users' operators need checking.
        local = [c for c in plan.cells if scheduler is None or c.task.recipe.user_operators]
        prepare(local, console.note)
        with locked(folder, console.note):
            if not force:
                check_may_replace(folder, info)
            with open_store(folder) as store:
                everything = range(1, plan.runs + 1)
                work = [
                    (cell, store.missing_runs(cell.info, plan.runs) if resume else everything)
                    for cell in plan.cells
                ]
                to_do = sum(len(runs) for _, runs in work)
                if stored := len(plan.cells) * plan.runs - to_do:
                    console.note(f"Reusing {counted(stored, 'stored run')}; {to_do:,} to do.")
                # An interrupted first attempt can be reported. A later one leaves the last plan.
                if store.plan() is None:
                    store.save_plan(info)
                with console.progress(to_do) as advance:
                    for cell, batch in execute(work, workers):
                        store.add(cell.info, batch)
                        advance(len(batch))
                store.save_plan(info)
                return write_outputs(folder, store, with_report)
