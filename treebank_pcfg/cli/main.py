"""Find the command, run it, and turn what goes wrong into one message and an exit code."""

from __future__ import annotations

import atexit
import errno
import gc
import importlib
import io
import logging
import os
import pkgutil
import sys
from collections.abc import Sequence
from types import ModuleType
from typing import TextIO

from treebank_pcfg.cli import commands
from treebank_pcfg.cli.help_pages import command_parser, overview_parser
from treebank_pcfg.cli.interrupts import leave_promptly
from treebank_pcfg.support.errors import InputError, log, suggest


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code."""
    atexit.register(gc.freeze)  # or Python's last search for garbage takes longer than a short job
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
    if argv is None:
        leave_promptly()
        gc.set_threshold(50_000)  # imports and trees make many objects and little garbage
        for library in ("OPENBLAS", "MKL"):  # read as NumPy loads; our own workers use the cores
            os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    handler, level = _StandardError(), log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        if sys.stdout is None:
            raise InputError("standard output is closed; to discard it, send it to the null device")
        code = _dispatch(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
        return code or (2 if handler.has_seen_error else 0)
    except InputError as error:
        log.error("%s", error)
        return 2
    except OSError as error:
        _discard(sys.stdout)
        closed_on_windows = error.errno == errno.EINVAL and sys.platform == "win32" and not error.filename
        if isinstance(error, BrokenPipeError) or closed_on_windows:
            return 0
        log.error("%s", InputError(error.strerror or str(error), error.filename))
        return 2
    except MemoryError:
        log.error("there is not enough memory for this job")
        return 2
    except KeyboardInterrupt:
        log.error("interrupted")
        return 130
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


def _dispatch(argv: list[str]) -> int:
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    if argv and not argv[0].startswith("-"):
        if argv[0] not in names:
            raise InputError(f"unknown command {argv[0]!r}; {suggest(argv[0], names)}")
        command = _command(argv[0])
        if hasattr(command, "main"):
            return int(command.main(argv[1:]))
        return command.run(command_parser(argv[0], command).parse_intermixed_args(argv[1:])) or 0
    overview = overview_parser({name: _command(name) for name in names})
    overview.parse_args(argv)
    overview.print_help(sys.stderr)
    return 2


def _command(name: str) -> ModuleType:
    return importlib.import_module(f"{commands.__name__}.{name}")


def _discard(stream: TextIO) -> None:
    """Keep Python's last flush from failing again on a stream that is closed or full."""
    try:
        stream.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


class _StandardError(logging.Handler):
    """Print summaries as they are, and warnings and errors after their level, above any progress bar.

    A job may log an error and go on, as when one file of a folder is unreadable. It still ends with code 2.
    """

    has_seen_error = False

    def emit(self, record: logging.LogRecord) -> None:
        self.has_seen_error |= record.levelno >= logging.ERROR
        prefix = f"{record.levelname.lower()}: " if record.levelno >= logging.WARNING else ""
        write = sys.modules["tqdm"].tqdm.write if "tqdm" in sys.modules else print
        try:
            if sys.stderr is not None:
                write(prefix + record.getMessage(), file=sys.stderr)
        except OSError:  # the results matter more than the messages
            _discard(sys.stderr)
