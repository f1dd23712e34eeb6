"""What every command shares: exit codes, pipes, the locale and the hash seed."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import treebank_pcfg as tp
from treebank_pcfg.cli.commands import convert

PROGRAM = [sys.executable, "-m", "treebank_pcfg"]
TEA = "(NP (NN tea))\n"


def run(*argv, env=(), **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 300} | options
    return subprocess.run([*PROGRAM, *argv], env=os.environ | dict(env), **options)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("tea.mrg").write_text(TEA)
    Path("tea.txt").write_text("tea\n")
    tp.train("tea.mrg").save("tea.model")
    return tmp_path


def test_usage(cli):
    assert cli().code == 2
    assert cli("--version")[:2] == (0, f"treebank-pcfg {tp.__version__}\n")
    assert cli("trian") == (2, "", "error: unknown command 'trian'; did you mean 'train'?\n")


def test_linear_algebra_starts_no_threads_of_its_own(folder):
    script = """
from threadpoolctl import threadpool_info
from treebank_pcfg.cli.main import main
main()
print("threads:", max(pool["num_threads"] for pool in threadpool_info() if "blas" in pool["prefix"]))
"""
    unlimited = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}
    command = [sys.executable, "-c", script, "parse", "tea.model", "tea.txt"]
    done = subprocess.run(command, env=unlimited, capture_output=True, text=True, check=True)
    assert done.stdout.splitlines() == ["(TOP (NP (NN tea)))", "threads: 1"]


def test_running_out_of_memory_is_one_message(cli, monkeypatch):
    monkeypatch.setattr(convert, "run", lambda _: bytes(1 << 62))
    assert cli("convert", "-") == (2, "", "error: there is not enough memory for this job\n")


@pytest.mark.parametrize(
    "command", ["convert tea.mrg", "parse tea.model tea.txt", "evaluate tea.mrg tea.mrg"]
)
def test_a_closed_pipe_ends_quietly(folder, command):
    tp.load("tea.model").parse(["tea"])  # so that the command has no compiling to announce
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "wb") as pipe:
        done = run(*command.split(), stdout=pipe)
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_output_to_a_full_disk_is_an_error(folder):
    with open("/dev/full", "wb") as full:
        done = run("convert", "tea.mrg", stdout=full)
    assert (done.returncode, done.stderr) == (2, b"error: No space left on device\n")


@pytest.mark.parametrize("command", ["convert tea.mrg", "parse tea.model tea.txt"])
def test_output_is_not_appended_to_the_input(folder, command):
    path = Path(command.split()[-1])
    before = path.read_bytes()
    with path.open("ab") as stream:
        done = run(*command.split(), stdout=stream, timeout=60)
    assert done.returncode == 2
    assert b"is also the output" in done.stderr
    assert path.read_bytes() == before


def test_standard_input_is_not_overwritten(folder):
    with open("tea.mrg", "rb") as stream:
        done = run("train", "-", "-o", "tea.mrg", stdin=stream)
    assert b"is also an input" in done.stderr
    assert Path("tea.mrg").read_text() == TEA


def test_text_is_utf_8_in_any_locale():
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = run("convert", "-", "--to", "tokens", input="(NP (NN café))".encode(), env=ascii_only)
    assert done.stdout.decode() == "café\n"


def test_neither_model_nor_trees_depend_on_the_hash_seed(sample, folder):
    Path("tie.mrg").write_text("".join(f"(S ({label} (X x)))\n" for label in "ABCDEFGH"))
    results = set()
    for seed in "12":
        env = {"PYTHONHASHSEED": seed}
        run("train", sample / "dev", "tie.mrg", "-o", "en.model", env=env, check=True)
        done = run("parse", "en.model", input=b"x\nThe zorbs bought a house .\n", env=env, check=True)
        results.add((Path("en.model").read_bytes(), done.stdout))
    assert len(results) == 1


def test_it_needs_no_other_program_and_writes_nothing_into_the_package(folder):
    site = folder / "site"
    shutil.copytree(
        Path(tp.__file__).parent, site / "treebank_pcfg", ignore=shutil.ignore_patterns("__pycache__")
    )
    before = set(site.rglob("*"))
    bare = {"PATH": "", "PYTHONPATH": str(site), "PYTHONDONTWRITEBYTECODE": "1", "NUMBA_CACHE_DIR": ""}
    bare["XDG_CACHE_HOME"] = str(folder / "cache")
    done = run("evaluate", "tea.mrg", "tea.mrg", "--format", "json", env=bare)
    assert json.loads(done.stdout)["f1"] == 100
    assert not (folder / "cache").exists()

    # The smallest kernel stands for them all.
    compiling = "from treebank_pcfg.support.kernels.simd.lane_math import denormals_flushed\n"
    compiling += "with denormals_flushed(): pass"
    subprocess.run([sys.executable, "-c", compiling], env=os.environ | bare, check=True)
    assert list((folder / "cache").rglob("*.nbi"))
    assert set(site.rglob("*")) == before
