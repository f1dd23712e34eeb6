"""Helper processes compile a first parse's kernels on spare cores."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from treebank_pcfg.support.kernels import ahead
from treebank_pcfg.support.kernels.signatures import described, numba_type
from treebank_pcfg.support.kernels.simd.bytes import byte_instructions

SCRIPTS = Path(__file__).parents[2] / "scripts"
LISTED = json.loads(ahead.ROUTES.read_text())
FIRST_PARSE = """
import json, subprocess, sys
from numba.core import event
import treebank_pcfg as tp

helpers, start = [], subprocess.Popen
subprocess.Popen = lambda *args, **options: helpers.append(start(*args, **options)) or helpers[-1]
model, jobs, sys.executable = tp.load("english"), int(sys.argv[1]), sys.argv[2]
with event.install_recorder("numba:compile") as compiled:
    (parse,) = model.parse_all(["Owls hunt ."], jobs=jobs, log_prob=False)
names = {each.data["dispatcher"].py_func.__name__ for _, each in compiled.buffer}
print(json.dumps([str(parse.light_tree), "_write_rows" in names, [each.returncode for each in helpers]]))
"""
TREE = "(TOP (S (NP (NNS Owls)) (VP (VBP hunt)) (. .)))"


def first_parse(tmp_path, jobs, python=sys.executable):
    """Return the tree, whether the parse compiled its last kernel itself, and the helpers' exit codes."""
    (temporary := tmp_path / "temporary").mkdir()
    (tmp_path / "numba.py").write_text("raise SystemExit('a file in the working folder was imported')")
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "TMPDIR": str(temporary)}
    command = [sys.executable, "-P", "-c", FIRST_PARSE, str(jobs), str(python)]
    found = json.loads(subprocess.check_output(command, env=environment, cwd=tmp_path))
    assert list(temporary.iterdir()) == []
    return found


def test_a_helper_compiles_the_last_kernels_and_ends_with_the_parse(tmp_path):
    tree, compiled_itself, (exit_code,) = first_parse(tmp_path, 2)
    assert (tree, compiled_itself) == (TREE, False)
    assert exit_code is not None


def test_one_job_starts_no_helper(tmp_path):
    assert first_parse(tmp_path, 1) == [TREE, True, []]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a shell script")
def test_the_parse_compiles_what_a_failed_helper_had_claimed(tmp_path):
    claim = "treebank_pcfg.parser.forests.hypergraph._write_rows"
    (python := tmp_path / "python").write_text(f'#!/bin/sh\nmkdir "$4/{claim}" && exit 7\n')
    python.chmod(0o755)
    assert first_parse(tmp_path, 2, python) == [TREE, True, [7]]


def test_a_helper_passes_over_a_kernel_that_its_processor_cannot_run(tmp_path):
    (claims := tmp_path / "claims").mkdir()
    of_bytes, *others = (name.replace(":", ".") for name in LISTED["latent, guided"])
    assert of_bytes.endswith("multiply_bytes")
    for name in others:
        (claims / name).mkdir()
    target = {
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CPU_FEATURES": "",
        "NUMBA_CACHE_DIR": str(tmp_path / "cache"),
    }
    command = [sys.executable, "-m", ahead.__name__, claims, "latent, guided"]
    subprocess.run(command, env=os.environ | target, check=True)
    assert (claims / of_bytes / "done").exists()


def test_no_helper_is_needed_if_none_can_start(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    with ahead.compiling_ahead("latent", 2):
        assert not ahead.wait_for_helper(next(iter(LISTED["latent"])))


def test_every_listed_type_is_read_as_it_was_written():
    descriptions = [each for route in LISTED.values() for kinds in route.values() for each in kinds]
    assert [described(numba_type(each)) for each in descriptions] == descriptions


@pytest.mark.skipif(not byte_instructions(), reason="the routes are those of a processor with AVX2")
def test_the_routes_are_up_to_date(monkeypatch):
    monkeypatch.syspath_prepend(SCRIPTS)
    import list_kernels

    assert list_kernels.as_text(list_kernels.routes()) == ahead.ROUTES.read_text(), "run list_kernels.py"
