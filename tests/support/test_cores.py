"""The map over cores keeps order, bounds its memory, and leaves no worker behind."""

import itertools
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from contextlib import closing

import psutil
import pytest

from treebank_pcfg.reader.sentence import Sentence
from treebank_pcfg.support.errors import InputError
from treebank_pcfg.support.workers import cores
from treebank_pcfg.support.workers.cores import fork_is_safe, map_on_cores
from treebank_pcfg.support.workers.ordered import LARGEST_BATCH
from treebank_pcfg.trees.tree import Tree

linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


@pytest.fixture(params=[pytest.param("forks", marks=linux), "threads"])
def workers(request, monkeypatch):
    """Start this kind of worker right after the first item."""
    monkeypatch.setattr(cores, "SECONDS_TO_START_A_WORKER", 0)
    monkeypatch.setattr(cores, "fork_is_safe", lambda: request.param == "forks")
    before = set(psutil.Process().children())
    yield
    assert set(psutil.Process().children()) <= before


forks = pytest.mark.parametrize("workers", [pytest.param("forks", marks=linux)], indirect=True)


def where(_):
    return os.getpid(), threading.get_ident()


@pytest.mark.parametrize("live", [False, True])
def test_results_keep_their_order_on_several_workers(workers, live):
    def uneven(n):
        time.sleep(0.01 * (n % 40 == 1))
        return n, where(n)

    numbers, places = zip(*map_on_cores(uneven, range(400), 3, live=live), strict=True)
    assert numbers == tuple(range(400))
    assert len(set(places[1:])) > 1


def test_a_short_input_starts_no_worker_even_if_loading_is_slow():
    def load_first(n):
        time.sleep(0.2 * (n == 1))
        return where(n)

    assert set(map_on_cores(load_first, range(20), 4)) == {where(0)}


def test_an_endless_input_is_read_only_a_bounded_way_ahead(workers):
    source = itertools.count()
    with closing(map_on_cores(str, source, 2)) as results:
        assert next(itertools.islice(results, 100_000, None)) == "100000"
    assert next(source) <= 100_001 + 16 * LARGEST_BATCH


def test_a_live_input_is_answered_before_the_next_item(workers):
    questions = queue.Queue()
    results = map_on_cores(str, iter(lambda: questions.get(timeout=20), None), 2, live=True)
    for n in range(30):
        questions.put(n)
        assert next(results) == str(n)
    questions.put(None)
    assert list(results) == []


@pytest.mark.parametrize("live", [False, True])
@pytest.mark.parametrize("culprit", ["function", "source"])
def test_an_error_comes_after_every_earlier_result(workers, culprit, live):
    def fussy(n):
        if n == 300:
            raise InputError("no good", "file", n)
        return n

    function, source = (fussy, range(999)) if culprit == "function" else (int, map(fussy, range(999)))
    results = map_on_cores(function, source, 2, live=live)
    assert list(itertools.islice(results, 300)) == list(range(300))
    with pytest.raises(InputError, match="file, line 300: no good"):
        next(results)


@forks
def test_the_others_take_over_from_a_killed_worker(workers, tmp_path, caplog):
    def die_once(n):
        if n == 50 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return n

    assert list(map_on_cores(die_once, range(500), 2)) == list(range(500))
    assert "a worker process was killed" in caplog.text


@forks
@pytest.mark.parametrize("jobs", [2, 4])
def test_an_item_that_kills_every_worker_is_an_error(workers, jobs):
    with pytest.raises(InputError, match="keep being killed"):
        list(map_on_cores(lambda n: n == 50 and os._exit(1), range(500), jobs))


@pytest.mark.parametrize("jobs", [1, 2])
def test_blas_has_one_thread_for_each_job(workers, jobs):
    import numpy  # noqa: F401
    import threadpoolctl

    def most_threads(_):
        return max(
            pool["num_threads"] for pool in threadpoolctl.threadpool_info() if "blas" in pool["prefix"]
        )

    with threadpoolctl.threadpool_limits(2):
        assert list(map_on_cores(most_threads, range(3), jobs))[1:] == [1, 1]
        assert most_threads(0) == 2


def test_no_fork_beside_another_thread():
    timer = threading.Timer(30, print)
    timer.start()
    safe = fork_is_safe()
    timer.cancel()
    assert not safe


@pytest.mark.parametrize("jobs", [0, -1, 1.5, "2"])
def test_bad_jobs_are_refused_at_the_call(jobs):
    with pytest.raises(InputError, match="jobs should be"):
        map_on_cores(str, [], jobs)


WITHOUT_A_MAIN_GUARD = """
import os, sys, time
from treebank_pcfg.support.workers.cores import map_on_cores
try:
    for pid in map_on_cores(lambda _: time.sleep(0.02) or os.getpid(), sys.stdin.buffer, 2, live=True):
        print(pid, flush=True)
except KeyboardInterrupt:
    sys.exit(130)
"""


@linux
@pytest.mark.parametrize("ending", ["ctrl-c", "kill"])
def test_workers_end_quietly_with_their_parent(ending):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(
        [sys.executable, "-c", WITHOUT_A_MAIN_GUARD], start_new_session=True, **pipes
    ) as run:
        os.write(run.stdin.fileno(), b"line\n" * 20)
        assert len({run.stdout.readline() for _ in range(20)}) == 3
        os.killpg(run.pid, signal.SIGINT) if ending == "ctrl-c" else run.kill()
        assert run.wait(20) == (130 if ending == "ctrl-c" else -signal.SIGKILL)
        assert run.communicate(timeout=20) == (b"", b"")  # the pipes close only when every worker is gone


def test_reused_workers_follow_the_caller_into_another_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(cores, "fork_is_safe", lambda: False)
    for name in ("first", "second"):
        (tmp_path / name).mkdir()
        monkeypatch.chdir(tmp_path / name)
        found = list(cores.map_long_jobs(os.path.realpath, ["a", "b"], 2))
        assert found == [os.path.realpath(tmp_path / name / each) for each in "ab"]


def test_a_sentence_may_find_its_tokens_while_it_is_sent_to_a_worker():
    class Interruption(Tree):
        def __reduce__(self):
            assert sentence.tokens == ("owls",)  # as another thread might ask at this moment
            return super().__reduce__()

    sentence = Sentence(None, tree=Interruption("NNS", ("owls",)))
    assert pickle.loads(pickle.dumps(sentence)).tokens == ("owls",)
