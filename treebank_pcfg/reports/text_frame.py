"""The DataFrame that every table is returned as."""

from __future__ import annotations

from typing import Any

import pandas as pd

from treebank_pcfg.reports.user_text import without_maths

_WIDEST_CELL = 1000  # characters; pandas would cut a tree short at 50


class TextFrame(pd.DataFrame):
    """A DataFrame that a notebook does not typeset, so that ``$ CD TO $ CD`` stays a rule."""

    @property
    def _constructor(self) -> type[TextFrame]:
        return TextFrame

    def _repr_html_(self) -> Any:
        with pd.option_context("display.html.use_mathjax", False, "display.max_colwidth", _WIDEST_CELL):
            html = pd.DataFrame(self)._repr_html_()  # type: ignore[operator]
        return html and without_maths(html)  # in older pandas, that option reaches only MathJax 2
