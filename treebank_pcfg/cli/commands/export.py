"""Write a model's grammar as text that NLTK can load, or as a table of rules."""

from __future__ import annotations

import argparse
import sys

from treebank_pcfg.cli.model_options import add_grammar_arguments, open_model


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--to", choices=["nltk", "csv"], default="nltk", help="(default: nltk)")
    forms = parser.add_mutually_exclusive_group()
    forms.add_argument("--cnf", action="store_true", help="convert it to Chomsky normal form first")
    forms.add_argument(
        "--cnf-step",
        choices=["empties", "unaries", "long-rules", "mixed-terminals"],
        help="convert it as a textbook does, and stop once these are gone",
    )
    add_grammar_arguments(parser)


def run(args: argparse.Namespace) -> None:
    model = open_model(args, args.encoding)
    if args.cnf_step:
        model = model.cnf_steps()[args.cnf_step]
    sys.stdout.write((model.to_cnf() if args.cnf else model).export(args.to))
