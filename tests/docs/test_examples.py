"""The manual's examples run, and print what it shows. Blocks marked ``sh`` need the network or a checkout."""

import doctest
import re
import shlex
import subprocess
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_line(line, cli):
    """Run ``[echo TEXT |] treebank-pcfg ... [> FILE]``, ``python -c CODE`` or ``chmod ...``."""
    words, stdin = shlex.split(line, comments=True), ""
    if words[0] == "chmod":
        return subprocess.check_output(words, text=True)
    if words[:2] == ["python", "-c"]:
        exec(words[2], {})
        return ""
    if words[0] == "echo":
        stdin, words = f"{words[1]}\n", words[3:]
    target = words[-1] if words[-2] == ">" else None
    assert words[0] == "treebank-pcfg"
    outcome = cli(*words[1 : -2 if target else None], stdin=stdin)
    assert outcome.code == 0, outcome.err
    if target:
        Path(target).write_text(outcome.out, encoding="utf-8")
    return "" if target else outcome.out


def run_console(block, cli):
    for line, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
        printed = run_line(line, cli).rstrip("\n")
        assert doctest.OutputChecker().check_output(shown.rstrip("\n"), printed, doctest.ELLIPSIS), printed


def run_session(block, names):
    test, complaints = doctest.DocTestParser().get_doctest(block, names, "example", None, 0), []
    doctest.DocTestRunner(optionflags=FLAGS, verbose=False).run(
        test, out=complaints.append, clear_globs=False
    )
    assert not complaints, "".join(complaints)
    names.update(test.globs)


@pytest.mark.parametrize(
    "page", ["README.md", "docs/tutorial.md", "docs/api.md", "docs/from-nltk.md", "docs/running-text.md"]
)
def test_examples_run(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    text, names = (CHECKOUT / page).read_text(encoding="utf-8"), {}
    blocks = re.findall(r"^```(console|pycon|python)\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    assert blocks
    for kind, block in blocks:
        if kind == "console":
            run_console(block, cli)
        elif kind == "pycon":
            run_session(block, names)
        else:
            exec(block, names)
    for picture in re.findall(r"\]\(pictures/(.*?)\)", text):
        assert (tmp_path / picture).read_bytes() == (CHECKOUT / "docs" / "pictures" / picture).read_bytes()
