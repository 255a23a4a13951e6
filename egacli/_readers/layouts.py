"""From a grid of cells to a problem, by the layout that it has."""

from dataclasses import replace

from egacli._errors import InputError
from egacli._problems.linear import Problem
from egacli._readers.cells import Cell, Kind, kind_of, spelling
from egacli._readers.choices import read_choices
from egacli._readers.complaints import refuse_choices
from egacli._readers.grid import Grid
from egacli._readers.matrix import read_matrix
from egacli._readers.options import Reading
from egacli._readers.pairs import pair_columns, read_pairs
from egacli._readers.roles import Table, set_aside, text_columns
from egacli._readers.tables import find_table


def read_grid(grid: Grid, reading: Reading) -> Problem:
    layout = reading.options.layout
    if layout in ("matrix", "pairs", "choices"):
        reading.heed("layout")
    if layout == "choices":
        return read_choices(grid, reading)
    if scores := reading.options.score:

        def kind(cell: Cell) -> Kind:
            word = spelling(cell)
            return Kind.NUMBER if word and word in scores else kind_of(cell)

        grid = replace(grid, kind=kind)
    if grid.is_frame:
        width = len(grid.cells(0))
        if len(grid) < 2 or width < 2:
            raise InputError(
                f"{reading.file}: must be a list of rows, a 2-D array or a DataFrame, and not empty"
            )
    else:
        grid, width = find_table(grid, reading)
    table = set_aside(grid, width, reading)
    refuse_choices(table, reading)
    if problem := _pairs_with_two_costs(table, reading):
        return problem
    texts = text_columns(table)
    if columns := pair_columns(table, texts, reading):
        return read_pairs(table, columns, reading)
    return read_matrix(table, texts, reading)


def _pairs_with_two_costs(table: Table, reading: Reading) -> Problem | None:
    """If --also or --also-max names a column of a list of pairs."""
    options = reading.options
    heading = options.also_max if options.also is None else options.also
    second = table.find_column(heading) if isinstance(heading, str) else None
    if second is None or second not in table.columns:
        return None
    rest = replace(table, columns=[column for column in table.columns if column != second])
    if not (columns := pair_columns(rest, text_columns(rest), reading)):
        return None
    own = Reading(reading.file, reading.name, replace(options, maximize=options.also is None))
    other = [*columns[:2], second]
    reading.tables["also column"] = read_pairs(replace(table, columns=other), other, own)
    reading.notes += own.notes
    reading.facts.append(f"a second objective from the column {heading}")
    return read_pairs(rest, columns, reading)
