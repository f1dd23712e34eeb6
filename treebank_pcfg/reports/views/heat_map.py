"""The posteriors of labelled spans, on the chart's triangle."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from treebank_pcfg.reports.user_text import printable
from treebank_pcfg.reports.views.picture import BLUE, Picture, box, canvas, label
from treebank_pcfg.reports.views.triangle import Triangle, check_length
from treebank_pcfg.trees import Span

_LEAST = 0.005
_MOST_LABELS = 3
_DEEPEST = 0.65  # text stays readable on this much colour in either theme


def heat_map(
    tokens: Sequence[str], posteriors: Callable[[float], list[tuple[int, int, str, float]]]
) -> Picture:
    """List each span's likeliest labels, and shade it by the first one's posterior."""
    check_length(tokens)
    texts: dict[Span, list[str]] = {}
    heat: dict[Span, float] = {}
    for start, end, name, posterior in sorted(posteriors(_LEAST), key=lambda row: -row[3]):
        heat.setdefault((start, end), min(posterior, 1))
        if len(lines := texts.setdefault((start, end), [])) < _MOST_LABELS:
            lines.append(f"{name} {posterior:.2f}")
    grid = Triangle(tokens, texts)
    shapes = grid.frame()
    for span, lines in texts.items():
        shapes.append(box(*grid.cell(*span), f'fill="{BLUE}" fill-opacity="{_DEEPEST * heat[span]:.3f}"'))
        shapes += [label(*grid.baseline(*span, row), text) for row, text in enumerate(lines)]
    svg = canvas(f"Span posteriors of: {' '.join(tokens)}", grid.width, grid.height, shapes)
    rows = (f"{start}-{end}  {printable('; '.join(texts[start, end]))}" for start, end in sorted(texts))
    return Picture(svg, "\n".join(rows))
