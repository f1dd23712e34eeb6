"""Fixtures that many test modules use."""

import io
import signal
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from treebank_pcfg.cli.main import main

CHECKOUT = Path(__file__).resolve().parents[1]

# A shell's background job ignores Ctrl-C, and the processes that tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture(scope="session")
def shared():
    folder = CHECKOUT.parent / "shared"
    if not (folder / "treebanks").is_dir():
        pytest.skip("needs the shared data folder beside the checkout")
    return folder


@pytest.fixture(scope="session")
def nltk_data():
    """Return a function that finds a folder of NLTK's data, or skips the test."""
    import nltk

    def find(name):
        try:
            return Path(nltk.data.find(name).path)
        except (LookupError, AttributeError):
            pytest.skip(f"needs {name} from NLTK's data, unpacked")

    return find


@pytest.fixture(scope="session")
def sample():
    return CHECKOUT / "corpora" / "sample"


@pytest.fixture
def cli(capsys, monkeypatch):
    """Return a function that runs the command line in this process."""

    def run(*argv, stdin=""):
        data = stdin.encode() if isinstance(stdin, str) else stdin
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(data))))
        capsys.readouterr()
        try:
            code = main([str(argument) for argument in argv])
        except SystemExit as stop:
            code = stop.code
        return Outcome(code, *capsys.readouterr())

    return run
