"""Controls that step through a drawing whose groups have the classes step-0, step-1 and so on.

There is a radio button for each step. A style sheet shows only the first, previous, present, next and last,
so a saved page steps with no kernel. The one script merely scrolls to the present step.
"""

from __future__ import annotations

from collections.abc import Sequence

from treebank_pcfg.reports.user_text import svg_text
from treebank_pcfg.reports.views.picture import scrolling

FOLLOW = (
    "var view = this.querySelector('.view'), step = view.querySelector('.step-' + event.target.value),"
    " now = step.querySelector('.now > rect'),"
    " at = now ? now.getBBox() : {x: 1e6, y: 0, width: 0, height: 0};"
    " view.scrollTo(Math.min(at.x, at.x + at.width - view.clientWidth + 8), at.y - 48)"
)
_STYLE = """
.cky-steps > input { display: none; appearance: none; width: auto; height: auto; margin: 0 .3em .3em 0;
  padding: .3em .6em; border: 1px solid #8888; border-radius: 4px; font: inherit; color: inherit;
  cursor: pointer }
.cky-steps > :checked + input,
.cky-steps > input:is(:first-of-type, :last-of-type, :checked, :has(+ :checked)) { display: inline-block }
.cky-steps > input:first-of-type::before { content: "First" }
.cky-steps > input:last-of-type::before { content: "Last" }
.cky-steps > input:has(+ :checked):nth-of-type(n)::before { content: "‹ Previous" }
.cky-steps > :checked + input:nth-of-type(n)::before { content: "Next ›" }
.cky-steps > input:checked:nth-of-type(n)::before { content: attr(aria-label) }
.cky-steps > input:checked { border-color: transparent }
.cky-steps > input:last-of-type:not(:checked) ~ .outcome { display: none }
"""


def stepper(svg: str, captions: Sequence[str], outcome: str) -> str:
    """``outcome`` is drawn at the last step. The form keeps these buttons apart from other charts'."""
    rules, buttons, notes = [], [], []
    for number, caption in enumerate(captions):
        chosen, step = f".cky-steps .pick-{number}:checked ~", f".step-{number}"
        rules.append(
            f"{chosen} div {step} ~ g {{ visibility: hidden }} "
            f"{chosen} div {step} .now, {chosen} p {step} {{ display: inline !important }}"
        )
        name, checked = f"{number + 1} of {len(captions)}", " checked" * (number == len(captions) - 1)
        buttons.append(
            f'<input type="radio" name="step" class="pick-{number}" value="{number}" '
            f'aria-label="{name}"{checked}>'
        )
        notes.append(f'<span class="step-{number}" style="display: none">{svg_text(caption)}</span>')
    return (
        f'<form class="cky-steps" onchange="{svg_text(FOLLOW)}"><style>{_STYLE}{" ".join(rules)}</style>'
        f'{"".join(buttons)}<p style="margin: .5em 0">{"".join(notes)}</p>'
        f'<div class="outcome">{scrolling(outcome)}</div>'
        '<div class="view" style="overflow: auto; max-height: 70vh"><div style="width: '
        f'max-content">{svg}</div></div></form>'
    )
