"""Write a model's grammar as text that NLTK can load, or as a table of rules."""

from __future__ import annotations

import argparse
import sys

from treebank_pcfg.cli.model_options import add_grammar_arguments, open_model


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--to", choices=["nltk", "csv"], default="nltk", help="(default: nltk)")
    parser.add_argument("--cnf", action="store_true", help="convert it to Chomsky normal form first")
    add_grammar_arguments(parser)


def run(args: argparse.Namespace) -> None:
    model = open_model(args, args.encoding)
    sys.stdout.write((model.to_cnf() if args.cnf else model).export(args.to))
