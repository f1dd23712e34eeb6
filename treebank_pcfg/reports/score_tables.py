"""A small table of results, and its forms as text, CSV, HTML and a DataFrame."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Container, Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, NamedTuple

from treebank_pcfg.reports.user_text import display_width, latex_text, printable, without_formula

if TYPE_CHECKING:
    import pandas as pd

TableCell = str | int | float | None
_HEADINGS = {"p_value": "p", "p_holm": "p, Holm"}


def heading(column: str) -> str:
    """Return a column's name as people read it."""
    return _HEADINGS.get(column) or re.sub(
        r"\b[ab]$", lambda parser: parser[0].upper(), column.replace("_", " ").capitalize()
    )


def show(cell: TableCell) -> str:
    """Return a cell as people read it."""
    if isinstance(cell, str):
        return cell
    return "" if cell is None else f"{cell:,}" if isinstance(cell, int) else f"{cell:z.2f}"


class Table(NamedTuple):
    """Rows under named columns. The first ``keys`` columns tell the rows apart."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[TableCell]]
    keys: int = 1
    note: str = ""

    def head(self, limit: int | None) -> Table:
        """Return the first rows, with a note of how many more there are."""
        hidden = len(self.rows) - len(self.rows[:limit])
        return self._replace(rows=self.rows[:limit], note=f"and {hidden:,} more") if hidden else self

    def without(self, names: Container[str]) -> Table:
        kept = [at for at, name in enumerate(self.columns) if name not in names]
        return self._replace(
            columns=[self.columns[at] for at in kept], rows=[[row[at] for at in kept] for row in self.rows]
        )

    def records(self) -> list[dict[str, TableCell]]:
        """Return each row as a dictionary."""
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]

    def frame(self) -> pd.DataFrame:
        """Return the table for pandas."""
        from treebank_pcfg.reports.text_frame import TextFrame

        return TextFrame(list(self.rows), columns=list(self.columns))

    def text(self) -> str:
        """Return the title and the aligned rows."""
        lines = [list(map(printable, line)) for line in self._lines()]
        widths = [max(map(display_width, column)) for column in zip(*lines, strict=True)]
        numeric = self._numeric()

        def pad(cell: str, width: int, right: bool) -> str:
            space = " " * (width - display_width(cell))
            return space + cell if right else cell + space

        body = ["  " + "  ".join(map(pad, line, widths, numeric)).rstrip() for line in lines]
        return "\n".join([self.title, *body, f"  {self.note}"]).rstrip()

    def html(self) -> str:
        """Return a table element."""
        kinds = [' class="number"' if numeric else "" for numeric in self._numeric()]

        def line(cells: Sequence[str], tag: str) -> str:
            inside = (f"<{tag}{kind}>{escape(cell)}</{tag}>" for cell, kind in zip(cells, kinds, strict=True))
            return f"<tr>{''.join(inside)}</tr>"

        head, body = line((lines := self._lines())[0], "th"), "\n".join(line(row, "td") for row in lines[1:])
        caption = f"<caption>{escape(self.title)}</caption>"
        note = self.note and f"<p>{escape(self.note)}</p>"
        return f"<table>{caption}<thead>{head}</thead><tbody>{body}</tbody></table>{note}"

    def latex(self) -> str:
        """Return a tabular environment, with the title and any note as comments."""
        head, *body = (" & ".join(map(latex_text, line)) + r" \\" for line in self._lines())
        sides = "".join("lr"[numeric] for numeric in self._numeric())
        lines = [f"% {printable(text)}" for text in (self.title, self.note) if text]
        lines += [
            rf"\begin{{tabular}}{{{sides}}}",
            r"\hline",
            head,
            r"\hline",
            *body,
            r"\hline",
            r"\end{tabular}",
        ]
        return "\n".join(lines) + "\n"

    def _lines(self) -> list[list[str]]:
        """Return the headings and then each row, as people read them. A p-value needs more digits."""
        fine = [column in _HEADINGS for column in self.columns]
        rows = (
            [f"{cell:.2g}" if p and cell else show(cell) for cell, p in zip(row, fine, strict=True)]
            for row in self.rows
        )
        return [list(map(heading, self.columns)), *rows]

    def _numeric(self) -> list[bool]:
        return [not any(isinstance(row[i], str) for row in self.rows) for i in range(len(self.columns))]


def long_csv(tables: Mapping[str, Table]) -> str:
    """Return several tables as one, with a line for each value: table, row, measure, value."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(["table", "row", "measure", "value"])
    for name, table in tables.items():
        for row in table.rows:
            key = row[0] if table.keys == 1 else " ".join(map(str, row[: table.keys]))
            for column, cell in list(zip(table.columns, row, strict=True))[table.keys :]:
                line = (name, key, column, cell)
                writer.writerow([without_formula(each) if isinstance(each, str) else each for each in line])
    return out.getvalue()
