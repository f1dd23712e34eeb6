"""Whatever the package imports is declared in pyproject.toml, and private parts of libraries stay few."""

import ast
import re
import sys
import tomllib
from pathlib import Path

import pytest

import treebank_pcfg as tp

CHECKOUT = Path(__file__).parents[1]
PROJECT = tomllib.loads((CHECKOUT / "pyproject.toml").read_text("utf-8"))["project"]
SOURCES = {
    path.relative_to(CHECKOUT).as_posix(): path.read_text("utf-8")
    for path in (CHECKOUT / "treebank_pcfg").rglob("*.py")
}


def modules_of(requirements):
    """Return the names under which requirements are imported, as in lazy_loader for lazy-loader>=0.4."""
    names = (re.match(r"[\w-]+", requirement)[0].lower() for requirement in requirements)
    return {name.removesuffix("-python").replace("-", "_") for name in names}


def libraries_imported(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module.partition(".")[0]


def test_every_library_that_the_package_imports_is_declared():
    extras = PROJECT["optional-dependencies"]
    for_users = [each for name in extras.keys() - {"test", "lint"} for each in extras[name]]
    declared = modules_of(PROJECT["dependencies"] + for_users)
    imported = {library for source in SOURCES.values() for library in libraries_imported(source)}
    only_for_type_checkers = {"typing_extensions"}
    assert {"numpy", "llvmlite", "huggingface_hub"} <= imported
    assert imported - declared - sys.stdlib_module_names - only_for_type_checkers == {"treebank_pcfg"}


@pytest.mark.parametrize(
    ("private_part", "file"),
    [
        (r"\b_nrt\b|no_c\w+_wrapper", "support/kernels/jit.py"),
        (r"numba\.core\.(caching|runtime)|compiled\._cache", "support/kernels/cache.py"),
        (r"numba\.core\.(codegen|compiler)\b", "support/kernels/compiler.py"),
        (
            r"numba\.core\.(?!cgutils|event|caching|runtime|codegen|compiler\b|registry)|numba\.cpython",
            "support/kernels/lowering.py",
        ),
        (r"numba\.core\.registry", "support/kernels/simd/bytes.py"),
        (r"torch\.ops\b|torch\._[A-Za-z]", "models/neural/precision.py"),
    ],
)
def test_each_private_part_of_a_library_is_used_in_one_file(private_part, file):
    users = [path for path, source in SOURCES.items() if re.search(private_part, source)]
    assert users == [f"treebank_pcfg/{file}"]


def test_every_public_name_can_be_imported():
    assert {"load", "train", "Model", "__version__"} <= set(tp.__all__)
    assert set(tp.__all__) <= set(dir(tp))
    assert [name for name in tp.__all__ if not hasattr(tp, name)] == []
