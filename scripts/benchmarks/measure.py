"""Clocks and ratios for the benchmarks."""

from __future__ import annotations

import argparse
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

OURS = (sys.executable, "-m", "treebank_pcfg")
_AS_INSTALLED = {
    name: value
    for name, value in os.environ.items()
    if name not in ("PYTHONDONTWRITEBYTECODE", "PYTHONUNBUFFERED")
}
"""pip compiles a package's bytecode, so a run from a checkout may keep its own."""

# A child's peak memory starts from its parent's size, so a process of a few megabytes starts each command.
_LAUNCHER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
if status:
    sys.exit(f"Exit code {os.waitstatus_to_exitcode(status)}")
print("", usage.ru_utime + usage.ru_stime, time.perf_counter() - start, usage.ru_maxrss, file=sys.stderr)
"""
_FROM_FOLDER = """
import runpy, sys
sys.path.insert(0, sys.argv.pop(1))
runpy.run_module("treebank_pcfg", run_name="__main__")
"""


class Cost(NamedTuple):
    cpu: float
    wall: float
    megabytes: float


def from_checkout(folder: Path | str) -> list[object]:
    """Return the command that runs the program in a checkout, whichever is installed."""
    return [sys.executable, "-c", _FROM_FOLDER, folder]


def positive(text: str) -> int:
    """Read an option that counts something."""
    if int(text) < 1:
        raise argparse.ArgumentTypeError("should be at least 1")
    return int(text)


def cpu_seconds(work: Callable[[], object]) -> float:
    """Return the CPU time of a call in this process."""
    start = time.process_time()
    work()
    return time.process_time() - start


def run_command(command: Sequence[object], stdin: Path | None = None, stdout: Path | None = None) -> Cost:
    """Run a command to its end and return what it cost, start-up and child processes included.

    The memory is the peak of its largest process.
    """
    words = list(map(str, command))
    with open(stdin or os.devnull, "rb") as source, open(stdout or os.devnull, "wb") as sink:
        launch = [sys.executable, "-I", "-S", "-c", _LAUNCHER, *words]
        done = subprocess.run(launch, stdin=source, stdout=sink, stderr=subprocess.PIPE, env=_AS_INSTALLED)
    messages = done.stderr.decode(errors="replace")
    if done.returncode:
        raise SystemExit(f"{' '.join(words)} failed:\n{messages[-2000:]}")
    cpu, wall, peak = map(float, messages.split()[-3:])
    return Cost(cpu, wall, peak / (1024**2 if sys.platform == "darwin" else 1024))


def ratio(above: Sequence[float], below: Sequence[float]) -> str:
    """Describe the ratios of paired runs by their median and range."""
    ratios = [a / b for a, b in zip(above, below, strict=True)]
    spread = f" ({min(ratios):,.2f} to {max(ratios):,.2f})" if len(ratios) > 1 else ""
    return f"{statistics.median(ratios):,.2f}{spread}"
