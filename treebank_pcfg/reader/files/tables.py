"""Tables as spreadsheets save them, with commas, semicolons or tabs."""

from __future__ import annotations

import csv
import os
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from treebank_pcfg.errors import InputError, suggest
from treebank_pcfg.reader.files.limits import DEFAULT_LIMITS
from treebank_pcfg.reader.files.text import unchecked_lines


def table_rows(lines: Iterable[str], path: str) -> Iterator[tuple[int, list[str]]]:
    """Yield each row that has a cell, with the line on which it starts. The first is the header."""
    rest = enumerate(lines, 1)
    start, first = next(((number, line) for number, line in rest if line.strip(" \t,;")), (1, ""))
    sign = (
        max("\t,;", key=first.count)
        if any(each in first for each in "\t,;")
        else "\t,"[path.lower().endswith(".csv")]
    )
    # With tabs, a quote is more often a token than a field's delimiter, so such rows are split as they are.
    texts = chain([first], (line for _, line in rest))
    if sign == "\t":
        rows = ((number, [*map(_unquoted, line.split("\t"))]) for number, line in enumerate(texts, start))
        yield from (row for row in rows if any(row[1]))
        return
    reader, line = csv.reader((f"{text}\n" for text in texts), delimiter=sign, strict=True), start
    try:
        for cells in reader:
            if any(cells):
                yield line, cells
            line = start + reader.line_num
    except csv.Error as error:
        raise InputError(
            f"the row is not valid CSV ({error}); a quote may be left open", path, line
        ) from None


def table_header(path: str, encoding: str | None) -> list[str]:
    """Return the names of a regular file's columns."""
    rows = (
        table_rows(unchecked_lines(path, encoding, DEFAULT_LIMITS), path)
        if os.path.isfile(path)
        else iter(())
    )
    return next(rows, (0, []))[1]


def column_places(header: Sequence[object], names: Sequence[object], path: str | None = None) -> list[int]:
    own = [str(name).strip() for name in header]
    for name in map(str, names):
        if own.count(name) != 1:
            cause = "has two columns" if name in own else "has no column"
            raise InputError(
                f"{'' if path else 'the table '}{cause} {name!r}; {suggest(name, own)}",
                path,
                1 if path else None,
            )
    return [own.index(str(name)) for name in names]


def whole_rows(lines: Iterable[str], path: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the header, and then each row with a cell for each of its names."""
    width = None
    for number, cells in table_rows(lines, path):
        width = width or len(cells)
        if any(cells[width:]):
            raise InputError(f"the row has {len(cells)} cells under {width} names", path, number)
        yield number, [*cells, *[""] * width][:width]


def column_cells(lines: Iterable[str], path: str, column: str) -> Iterator[tuple[int, str]]:
    """Yield one column's cells, each with its line."""
    (place,) = column_places(next(rows := whole_rows(lines, path), (1, []))[1], [column], path)
    return ((number, " ".join(cells[place].split("\n"))) for number, cells in rows)


def _unquoted(cell: str) -> str:
    """Undo a spreadsheet's quoting, which doubles each quote inside."""
    inside = cell[1:-1]
    quoted = (
        len(cell) > 2
        and cell[0] == cell[-1] == '"'
        and '"' not in inside.replace('""', "")
        and inside == inside.strip()
    )
    return inside.replace('""', '"') if quoted else cell
