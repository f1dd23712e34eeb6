"""Every benchmark runs to its end on a tiny stand-in for the real data. Its times are not judged.

Four parts are left out, since they need outside data or a cold cache: ``incremental --sap``,
``prose boundaries``, ``release --only first`` and ``textbook --only commandtalk``.
"""

import re
import shlex
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

import treebank_pcfg as tp
from treebank_pcfg.support.kernels.simd.bytes import byte_instructions

CHECKOUT = Path(__file__).parents[1]
PARENT = CHECKOUT / "tests" / "saved" / "parent-1.model"
FULL = PARENT.with_stem("full-2")
OURS = shlex.join([sys.executable, "-m", "treebank_pcfg"])
RUNS = {
    "adapting": (["--model", PARENT, "--trees", 5], "| 5 |"),
    "basics": (["--nltk-sentences", 1], "with equal scores"),
    "checking": (["damage", "speed", "--model", PARENT, "--runs", 1], "times as long as reading"),
    "constructions": (["--models", PARENT, "--parses", "parses"], "| `passive` |"),
    "correcting": (["--model", PARENT, "--every", 3], "Parsing again saves"),
    "experiment": (["parent-annotation", "--wsj", "wsj"], "2 runs take"),
    "heads": ([], 'icepahc, heads = "auto": F1'),
    "incremental": (["--model", PARENT, "--runs", 1], "The beam's mean error"),
    "network": (["--runs", 1], "as floating point" if byte_instructions() else "Skipped"),
    "neural": (["speed", "precision", "--runs", 1], "int8: F1"),
    "peers": (
        [
            "--stanford",
            f"{OURS} parse {shlex.quote(str(PARENT))}",
            PARENT,
            "--runs",
            1,
            "--copies",
            2,
            "--release",
            CHECKOUT,
            PARENT,
        ],
        "On 2 copies",
    ),
    "presets": (["plain", "--wsj", "wsj"], "| WSJ | `plain` |"),
    "prose": (["tokens", "memory", "--model", PARENT, "--articles", "articles"], ", 0 with wrong offsets"),
    "ready": (
        ["full", "confidence", "genres", "domains", "mended", "--model", FULL, "--wsj", "wsj"],
        "| CRAFT |",
    ),
    "release": ([CHECKOUT, "--runs", 1], "with evalb"),
    "rewriting": (["--runs", 1], "| All |"),
    "scaling": (["--model", PARENT, "--copies", 2], "Dask, 2 workers, a folder"),
    "scoring": (["--evalb", f"{OURS} evalb", "--repeats", 1], "for the same bytes"),
    "search": (
        ["speed", "saved", "complexity", "lemmas", "--conllu", "a.conllu", "--model", PARENT, "--runs", 1],
        "100.00% of 1",
    ),
    "textbook": (["--only", "craft", "--only", "atis", "--every", 15], "counts right"),
    "workbench": (["--model", PARENT, "--edits", 3], "| One file |"),
}


@pytest.fixture(scope="module")
def data(sample, tmp_path_factory):
    """Return a folder laid out like the benchmarks' data, with the sample's trees in every file."""
    folder = tmp_path_factory.mktemp("data")
    trees = tp.read_trees(sample / "dev")
    lines = [f"{tree.pformat(margin=10**6)}\n" for tree in trees]
    gold, text = "".join(lines), "".join(f"{' '.join(tree.leaves())}\n" for tree in trees)
    files = {f"treebanks/{name}": gold for name in ("icon/train.txt", "icon/dev.txt", "masc/dev.full")}
    files |= {f"treebanks/{name}/a.mrg": gold for name in ("keyaki", "icepahc", "craft/dev", "masc/dev/news")}
    for corpus in ("craft", "masc"):
        files |= {f"treebanks/{corpus}/{name}": gold for name in ("train/a.mrg", "dev40.gold")}
        files[f"treebanks/{corpus}/dev40.txt"] = text
    files["treebanks/masc/dev/news/b.mrg"] = "".join(lines[:9])
    files |= {f"peers/{peer}.dev40": gold for peer in ("stanford", "bllip", "berkeley")}
    files |= {f"wsj/wsj_{number:04}.mrg": lines[number % len(lines)] for number in range(1, 180)}
    files |= {
        "articles/a.txt": text,
        "a.conllu": "# text = Mice\n1\tMice\tmouse\tNOUN\tNNS\n",
        "search/rewrite/one.tsurgeon": "DT=d\n\nprune d\n",
        "search/patterns.tsv": "pattern\n" + "".join(f"NP <{n + 1} DT\n" for n in range(50)),
    }
    for name, contents in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(contents, encoding="utf-8")
    (folder / "text").mkdir()
    with tarfile.open(folder / "text/novels.tar.xz", "w:xz") as archive:
        archive.add(folder / "articles/a.txt", "a.txt")
    return folder


def benchmark(*arguments, folder=None):
    command = [sys.executable, CHECKOUT / "scripts" / "benchmark", *map(str, arguments)]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_every_benchmark_is_run():
    assert re.findall(r"(?m)^    (\w+)", benchmark("--help")) == list(RUNS)


@pytest.mark.parametrize("name", RUNS)
def test_a_benchmark_runs(name, data, request):
    if name == "neural":
        request.getfixturevalue("pytorch")
    if name == "textbook":
        request.getfixturevalue("nltk_data")("grammars/large_grammars")
    if name == "scaling":
        pytest.importorskip("distributed")
    arguments, expected = RUNS[name]
    output = benchmark(name, *arguments, "--shared", data, folder=data)
    assert expected in output
    assert "differs" not in output
