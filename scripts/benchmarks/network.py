"""How near a model's span classifier comes to the most products of bytes that the processor can make."""

from __future__ import annotations

import argparse
from dataclasses import replace
from functools import partial
from unittest.mock import patch

import numpy as np

import treebank_pcfg as tp
from benchmarks.measure import cpu_seconds, positive, ratio
from treebank_pcfg.models.networks import products
from treebank_pcfg.support.kernels.jit import lean_kernel
from treebank_pcfg.support.kernels.simd.bytes import add_byte_products, byte_instructions
from treebank_pcfg.support.kernels.simd.lanes import load, store

ROUNDS = 20_000_000
PRODUCTS_A_ROUND = 4 * products.PANEL * 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--model", default="english", help="(default: %(default)s)")
    parser.add_argument("--runs", type=positive, default=3, metavar="N", help="(default: 3)")


def run(args: argparse.Namespace) -> None:
    parser = tp.load(args.model)._parser
    if not (parser.classifier and byte_instructions()):
        print("Skipped: it needs a model with a span classifier, and an x86 processor with AVX2")
        return
    lines = (args.shared / "treebanks/masc/dev40.txt").read_text(encoding="utf-8").splitlines()
    sentences, classifier = [line.split() for line in lines], parser.classifier
    with patch.object(products, "byte_instructions", lambda: None):
        in_floats = replace(classifier)
        in_floats.judge(sentences[:1])

    def judge(network) -> None:
        for start in range(0, len(sentences), parser.batch_size):
            network.judge(sentences[start : start + parser.batch_size])

    matrix = classifier.parameters["loop 0"][:, 0].reshape(-1, classifier.parameters["loop 0"].shape[-1]).T
    rows, out = np.ones((256, len(matrix)), np.float32), np.empty((256, matrix.shape[1]), np.float32)
    packed, repeats = products.fastest_form(matrix), 200
    works = {
        "peak": partial(_spin, np.ones((64, products.PANEL), np.int32), ROUNDS),
        "kernel": lambda: [products.multiply(rows, packed, out) for _ in range(repeats)],
        "bytes": partial(judge, classifier),
        "floats": partial(judge, in_floats),
    }
    turns = [[cpu_seconds(work) for work in works.values()] for _ in range(args.runs + 1)]
    peak, kernel, in_bytes, floats = np.array(turns[1:]).T  # the first turn only warms up
    weights = sum(each.size for name, each in classifier.parameters.items() if name != "features")
    words, most = sum(map(len, sentences)), ROUNDS * PRODUCTS_A_ROUND / peak
    print(f"The peak with {byte_instructions()}: {np.median(most) / 1e9:.0f} billion products a second")
    print(f"The kernel alone: {ratio(repeats * len(rows) * matrix.size / kernel, most)} of the peak")
    print(f"The whole classifier, of {weights:,} weights: {ratio(words * weights / in_bytes, most)} of it")
    print(f"Bytes are {ratio(floats, in_bytes)} times as fast as floating point")


@lean_kernel
def _spin(numbers, rounds):
    """Make products of bytes that are all in the nearest cache, with no other work."""
    a = b = c = d = low = load(numbers, 0)
    high = load(numbers, 16)
    for turn in range(rounds):
        at = (turn & 7) * 128
        a = add_byte_products(a, low, load(numbers, at), high, load(numbers, at + 16))
        b = add_byte_products(b, low, load(numbers, at + 32), high, load(numbers, at + 48))
        c = add_byte_products(c, low, load(numbers, at + 64), high, load(numbers, at + 80))
        d = add_byte_products(d, low, load(numbers, at + 96), high, load(numbers, at + 112))
    for row, sums in enumerate((a, b, c, d)):
        store(numbers, 16 * row, sums)
