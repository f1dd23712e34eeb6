"""Training the default preset, loading the model and evaluating it: one path, and nothing beside it."""

import json
import subprocess
import sys

import pytest

JOB = """
import inspect, json, sys, treebank_pcfg as tp

functions = set()

def note(frame, event, _):
    code = frame.f_code
    _, in_package, file = code.co_filename.replace("\\\\", "/").rpartition("/treebank_pcfg/")
    # Modules and class bodies are not functions, and only some releases of Python call a comprehension.
    if event == "call" and in_package and code.co_flags & inspect.CO_OPTIMIZED and code.co_name[0] != "<":
        functions.add((file, code.co_qualname))

sys.setprofile(note)
sample = tp.sample_treebank()
tp.train(sample / "train", jobs=1).save(sys.argv[1])
f1 = tp.evaluate(sample / "dev", model=tp.load(sys.argv[1]), jobs=1).f1
sys.setprofile(None)
print(json.dumps({"f1": f1, "functions": sorted(functions), "modules": sorted(sys.modules)}))
"""
MOST_FILES = 101


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    command = [sys.executable, "-c", JOB, str(tmp_path_factory.mktemp("job") / "sample.model")]
    subprocess.run(command, capture_output=True, check=True)  # compiles the kernels, which runs more files
    return json.loads(subprocess.run(command, capture_output=True, text=True, check=True).stdout)


def test_it_runs_the_code_that_the_reading_order_shows(job):
    assert job["f1"] == pytest.approx(94.68, abs=0.01)
    assert {name for _, name in job["functions"]} >= {
        "TreeAssembler.build",
        "Normalise.apply",
        "AnnotateParents.apply",
        "Binarize.apply",
        "count_rules",
        "estimate_grammar",
        "Cky.inside",
        "TreeBuilder.build",
        "score_parser",
        "match",
        "CorpusScore.f1",
    }


def test_it_imports_no_network_restorer_or_prose_splitter(job):
    unwanted = (
        "models.networks",
        "models.neural",
        "models.self_training",
        "reader.prose",
        "reader.bracketed.bulk",
    )
    prefixes = (*(f"treebank_pcfg.{name}" for name in unwanted), "torch", "pandas", "nltk")
    assert [module for module in job["modules"] if module.startswith(prefixes)] == []


def test_it_runs_code_in_no_more_files_than_before(job):
    files = sorted({file for file, _ in job["functions"]})
    assert len(files) <= MOST_FILES, files
