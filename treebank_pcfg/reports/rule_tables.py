"""A grammar's rules as a table."""

from __future__ import annotations

import numpy as np
import pandas as pd

from treebank_pcfg.grammar.grammar import Grammar


def rule_table(grammar: Grammar) -> pd.DataFrame:
    """Return the columns lhs, rhs, count and prob. Each rhs is a string, with its words in quotes."""
    rules, lexicon = grammar.rules, grammar.lexicon
    names = np.array([*map(str, grammar.symbols), ""], dtype=object)
    terminals = np.array([*map(repr, lexicon.vocabulary.words), *lexicon.vocabulary.classes], dtype=object)
    children = np.where(rules.right < 0, names[rules.left], names[rules.left] + " " + names[rules.right])
    table = pd.DataFrame(
        {
            "lhs": names[np.concatenate((rules.parent, lexicon.tag))],
            "rhs": np.concatenate((children, terminals[lexicon.terminal])),
            "count": np.concatenate((rules.count, lexicon.count)),
            "prob": np.concatenate((rules.prob, lexicon.prob)),
        }
    )
    return table.sort_values(["lhs", "prob", "rhs"], ascending=[True, False, True], ignore_index=True)
