"""Write routes.json, which lists the kernels that each kind of model calls for its first tree.

Run this after changing a kernel's name or arguments, on an x86 processor with AVX2. See kernels/ahead.py.
"""

import json
import multiprocessing
import tempfile
from pathlib import Path

import treebank_pcfg as tp
from treebank_pcfg.support.kernels.ahead import ROUTES
from treebank_pcfg.support.kernels.cache import KernelCache
from treebank_pcfg.support.kernels.signatures import described, name_of

SENTENCE = "The owls hunt at dusk .".split()
GUIDED, UNGUIDED = {"classifier": {"epochs": 3, "width": 16}}, {"classifier": {"epochs": 0}}
CONFIGS = [
    {"extends": "annotated"},
    {"extends": "lexicalised"},
    *(
        {"extends": preset, "latent": {"cycles": 3}, **classifier}  # three cycles need a coarse level
        for preset in ("latent", "best")
        for classifier in (GUIDED, UNGUIDED)
    ),
]


def route_of(path):
    """Return a model's route by its name. The process must not have called any kernel yet."""
    kernels, load = {}, KernelCache.load_overload

    def noting(cache, signature, context):
        kernels.setdefault(name_of(cache._py_func), list(map(described, signature)))
        return load(cache, signature, context)

    KernelCache.load_overload = noting
    model = tp.load(path)
    list(model.parse_all([SENTENCE], jobs=1, log_prob=False))
    return model._parser.kernel_route, kernels


def routes():
    """Train a small model of each kind, and find its route in a process of its own."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{number}.model") for number in range(len(CONFIGS))]
        for path, config in zip(paths, CONFIGS, strict=True):
            tp.train(tp.sample_treebank() / "train", config, jobs=1).save(path)
        with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
            return dict(pool.map(route_of, paths, chunksize=1))


def as_text(routes):
    """Return JSON with one kernel on each line, so that a change is easy to see."""
    blocks = (
        f"{json.dumps(name)}: {{\n"
        + ",\n".join(f"  {json.dumps(kernel)}: {json.dumps(types)}" for kernel, types in kernels.items())
        + "\n}"
        for name, kernels in routes.items()
    )
    return "{\n" + ",\n".join(blocks) + "\n}\n"


if __name__ == "__main__":
    ROUTES.write_text(as_text(routes()), "utf-8")
