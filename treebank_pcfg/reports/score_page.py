"""A report as one HTML file that needs nothing else."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from html import escape
from importlib.resources import files
from itertools import islice

from treebank_pcfg.evaluator import mistakes
from treebank_pcfg.evaluator.parseval import ScoredCorpus
from treebank_pcfg.evaluator.reference import describe_source
from treebank_pcfg.evaluator.repairs import Repair
from treebank_pcfg.reports.drawing import EXTRA, MISSING, difference_svgs
from treebank_pcfg.reports.score_tables import Table

_LONGEST_QUOTE = 12  # tokens

_LEGEND = f"""\
<p><span class="key" style="border: 1.5px dashed {MISSING.colour}">Missing</span> brackets and tags are
only in the gold tree, and <span class="key" style="border: 1.5px solid {EXTRA.colour}">extra</span> ones
only in the parse. Punctuation and the root are not scored.
<label><input type="checkbox" class="fit"> Fit the trees to the page</label></p>"""


def page(
    title: str,
    parsers: Mapping[str, ScoredCorpus],
    signature: str,
    figures: Mapping[str, str],
    sections: Mapping[str, str],
) -> str:
    """Return a whole page. ``figures`` are the headline values, and ``sections`` hold HTML under headings."""
    assets = files(__package__) / "assets"
    style, script = ((assets / name).read_text(encoding="utf-8") for name in ("report.css", "report.js"))
    gold = describe_source(next(iter(parsers.values())).reference.places)
    facts = {
        "Gold": gold,
        **{name: scored.source for name, scored in parsers.items()},
        "Signature": signature,
    }
    about = "<br>".join(f"{name}: <code>{escape(fact)}</code>" for name, fact in facts.items())
    parts = [(f"section-{number}", *pair) for number, pair in enumerate(sections.items()) if pair[1]]
    links = "".join(f'<a href="#{anchor}">{escape(name)}</a>' for anchor, name, _ in parts)
    cards = "".join(
        f"<div><dt>{escape(name)}</dt><dd>{escape(value)}</dd></div>" for name, value in figures.items()
    )
    body = "\n".join(
        f'<section id="{anchor}"><h2>{escape(name)}</h2>{html}</section>' for anchor, name, html in parts
    )
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(title)}</title>
<style>{style}</style>
</head>
<body>
<header><h1>{escape(title)}</h1><p>{about}</p><nav>{links}</nav></header>
<main>
<dl class="figures">{cards}</dl>
{body}
</main>
<script>{script}</script>
</body>
</html>
"""


def panels(*contents: Table | str) -> str:
    """Set tables and charts side by side, where there is room. Empty ones are left out."""
    parts = [part if isinstance(part, str) else part.html() if part.rows else "" for part in contents]
    boxes = "".join(f'<div class="panel">{part}</div>' for part in parts if part)
    return boxes and f'<div class="panels">{boxes}</div>'


def sentence_views(scored: ScoredCorpus, sentences: Iterable[int], limit: int, name: str) -> str:
    """Show the first faulty parses under their gold trees, with differences marked and repairs listed."""
    views = "".join(
        _view(scored, *found, name) for found in islice(mistakes.repairs(scored, sentences), limit)
    )
    return views and _LEGEND + views


def _view(scored: ScoredCorpus, sentence: int, repairs: list[Repair], name: str) -> str:
    reference, counts = scored.reference, scored.counts
    place = reference.places[sentence]
    tokens = [token.replace("-LRB-", "(").replace("-RRB-", ")") for token in reference.tokens(sentence)]
    gold, predicted = difference_svgs(*scored.tree_pair(sentence), *mistakes.wrong_nodes(scored, sentence))
    wrong = counts.wrong[sentence]
    items = "".join(
        f"<li><b>{repair.kind}</b> ({repair.cost}): {escape(_quote(tokens[slice(*repair.span)]))}</li>"
        for repair in sorted(repairs, key=lambda repair: -repair.cost)
    )
    return f"""<article>
<h3>Sentence {place.number}: F1 {counts.f1[sentence]:.1f}, {wrong} wrong bracket{"s" * int(wrong != 1)}
<small>{escape(str(place))}</small></h3>
<p>{escape(" ".join(tokens))}</p>
<ul>{items}</ul>
<div class="trees" tabindex="0"><h4>Gold</h4>{gold}<h4>{escape(name)}</h4>{predicted}</div>
</article>"""


def _quote(tokens: list[str]) -> str:
    half = _LONGEST_QUOTE // 2
    return " ".join(tokens if len(tokens) <= _LONGEST_QUOTE else [*tokens[:half], "…", *tokens[-half:]])
