"""The CKY triangle with scores and back-pointers, filled a cell at a time.

A row of radio buttons and a style sheet do the stepping, so a saved page steps with no script or kernel.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal

from treebank_pcfg.decoding.chart_forest import ChartForest
from treebank_pcfg.reports.chart_entries import ChartEntries, ChartEntry, Item
from treebank_pcfg.reports.user_text import printable, svg_text
from treebank_pcfg.reports.views.picture import (
    BLUE,
    FAINT,
    ORANGE,
    Picture,
    box,
    canvas,
    label,
    line,
    scrolling,
)
from treebank_pcfg.reports.views.triangle import LINE, PADDING, Triangle, check_length
from treebank_pcfg.trees import Span

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_HELP = "Click a dot to see that step."


def chart_picture(forest: ChartForest, top: int) -> Picture:
    """Draw the ``top`` entries of each cell, and any others that the best derivation uses."""
    check_length(forest.tokens)
    chart = ChartEntries(forest)
    best = chart.best_derivation()
    entries: dict[Span, list[ChartEntry]] = {}
    texts: dict[Span, list[str]] = {}
    for span in chart.spans():
        items = chart.items(*span)
        entries[span] = [chart.entry(item) for rank, item in enumerate(items) if rank < top or item in best]
        texts[span] = [_entry_text(chart, entry) for entry in entries[span]]
        if more := len(items) - len(entries[span]):
            texts[span].append(f"+{more:,} more")
    grid, words = Triangle(chart.tokens, texts), " ".join(chart.tokens)
    rows = {entry.item: row for cell in entries.values() for row, entry in enumerate(cell)}
    steps = [_cell(grid, span, entries[span], texts[span], rows) for span in entries]
    steps.append("".join(_highlight(grid, item, rows, BLUE) for item in sorted(best & rows.keys())))
    groups = (f'<g class="step-{number}">{step}</g>' for number, step in enumerate(steps))
    svg = canvas(f"The CKY chart of: {words}", grid.width, grid.height, [*grid.frame(), *groups])

    captions = [_caption(chart.tokens, *span, bool(entries[span])) for span in entries]
    captions.append(
        "The best derivation is shaded: follow its back-pointers from the top right cell."
        if best
        else "There is no parse: the top right cell holds no start symbol."
    )
    text = "\n".join(
        f"{start}-{end}  {printable('; '.join(lines))}" for (start, end), lines in texts.items() if lines
    )
    return Picture(svg, text, _stepper(svg, captions))


def probability(log_prob: float) -> str:
    """Write a probability or weight to three digits, even one that no float can hold."""
    if math.log(1e-4) < log_prob < math.log(1e300):
        return f"{math.exp(log_prob):.3g}"
    digits, exponent = f"{Decimal(log_prob).exp():.2e}".split("e")
    return f"{float(digits):g}e{exponent}"


def _entry_text(chart: ChartEntries, entry: ChartEntry) -> str:
    """Write an entry as ``S → NP ₂ VP  0.0105``, with the split points between the children."""
    parts = [chart.name(entry.item), "→"]
    for place, child in enumerate(entry.children):
        parts += [str(child.start).translate(_SUBSCRIPTS)] * (place > 0) + [chart.name(child)]
    return " ".join(parts) + ("" if entry.log_prob is None else f"  {probability(entry.log_prob)}")


def _cell(
    grid: Triangle, span: Span, entries: Sequence[ChartEntry], texts: Sequence[str], rows: Mapping[Item, int]
) -> str:
    """Draw a cell's text, and what shows only during its step: its outline and its back-pointers."""
    shapes, width = [], grid.cell(*span)[2]
    pointers = [box(*grid.cell(*span), f'fill="none" stroke="{ORANGE}" stroke-width="2.5"')]
    for row, text in enumerate(texts):
        x, y = grid.baseline(*span, row)
        rule, _, score = text.partition("  ")
        shapes.append(label(x, y, rule, style=FAINT * (row == len(entries))))
        shapes += [label(x + width - 2 * PADDING, y, score, "end", FAINT)] if score else []
    used = set()
    for row, entry in enumerate(entries):
        children = [child for child in entry.children if child.start < child.end and child[1:] != span]
        pointers += [_pointer(grid, grid.baseline(*span, row), child, rows) for child in children]
        used |= set(children)
    pointers += [_highlight(grid, child, rows, ORANGE) for child in sorted(used & rows.keys())]
    return f'{"".join(shapes)}<g class="now" display="none">{"".join(pointers)}</g>'


def _pointer(grid: Triangle, source: tuple[int, int], child: Item, rows: Mapping[Item, int]) -> str:
    """Draw a curve from an entry to a child's entry, or to its cell if the entry is not shown."""
    left, _, width, _ = grid.cell(child.start, child.end)
    x, y = source[0] - 3, source[1] - 4
    to_y = grid.baseline(child.start, child.end, rows.get(child, 0))[1] - 4
    to_x, bend = (left + width - 3, 20) if left + width < x else (left + 3, -20)
    path = f"M{x} {y}C{x - 20} {y} {to_x + bend} {to_y} {to_x} {to_y}"
    dot = f'<circle cx="{to_x}" cy="{to_y}" r="2.5" fill="{ORANGE}"/>'
    return line(path, f'stroke="{ORANGE}" stroke-width="1.3" opacity=".55"') + dot


def _highlight(grid: Triangle, item: Item, rows: Mapping[Item, int], colour: str) -> str:
    x, _, width, _ = grid.cell(item.start, item.end)
    y = grid.baseline(item.start, item.end, rows[item])[1] - 12
    return box(x + 2, y, width - 4, LINE, f'rx="3" fill="{colour}" fill-opacity=".25"')


def _caption(tokens: Sequence[str], start: int, end: int, filled: bool) -> str:
    splits = ", ".join(map(str, range(start + 1, end)))
    action = f"try each rule with a split at {splits}" if splits else "look the word up"
    outcome = ", then apply unary rules." if filled else ". No symbol covers this span."
    return f"Cell {start}–{end}, “{' '.join(tokens[start:end])}”: {action}{outcome}"


def _stepper(svg: str, captions: Sequence[str]) -> str:
    """The form keeps these buttons apart from those of other charts, which can then share the same rules."""
    rules, buttons, notes = [], [], []
    for number, caption in enumerate(captions):
        chosen, step = f".cky-steps .pick-{number}:checked ~", f".step-{number}"
        rules.append(
            f"{chosen} div {step} ~ g {{ visibility: hidden }} "
            f"{chosen} div {step} .now, {chosen} p {step} {{ display: inline !important }}"
        )
        checked = " checked" * (number == len(captions) - 1)
        buttons.append(
            f'<input type="radio" name="step" class="pick-{number}" title="{svg_text(caption)}"{checked}>'
        )
        notes.append(f'<span class="step-{number}" style="display: none">{svg_text(caption)}</span>')
    return (
        f'<form class="cky-steps"><style>{" ".join(rules)}</style>{"".join(buttons)} '
        f'<small style="opacity: .7">{_HELP}</small>'
        f'<p style="margin: .5em 0">{"".join(notes)}</p>{scrolling(svg)}</form>'
    )
