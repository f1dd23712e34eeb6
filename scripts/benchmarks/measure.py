"""Clocks and ratios for the benchmarks."""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

OURS = (sys.executable, "-m", "treebank_pcfg")


class Cost(NamedTuple):
    cpu: float
    wall: float
    megabytes: float


def cpu_seconds(work: Callable[[], object]) -> float:
    """Return the CPU time of a call in this process."""
    start = time.process_time()
    work()
    return time.process_time() - start


def run_command(command: Sequence[object], stdin: Path | None = None, stdout: Path | None = None) -> Cost:
    """Run a command to its end and return what it cost, start-up and child processes included."""
    with open(stdin or os.devnull, "rb") as source, open(stdout or os.devnull, "wb") as sink:
        start = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdin=source, stdout=sink, stderr=subprocess.PIPE)
        with process.stderr:
            messages = process.stderr.read().decode(errors="replace")
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit(f"{' '.join(map(str, command))} failed:\n{messages[-2000:]}")
    megabytes = usage.ru_maxrss / (1024**2 if sys.platform == "darwin" else 1024)
    return Cost(usage.ru_utime + usage.ru_stime, wall, megabytes)


def ratio(above: Sequence[float], below: Sequence[float]) -> str:
    """Describe the ratios of paired runs by their median and range."""
    ratios = [a / b for a, b in zip(above, below, strict=True)]
    spread = f" ({min(ratios):,.2f} to {max(ratios):,.2f})" if len(ratios) > 1 else ""
    return f"{statistics.median(ratios):,.2f}{spread}"
