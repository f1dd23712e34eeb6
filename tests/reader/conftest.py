import pytest

from treebank_pcfg.reader import Treebank


@pytest.fixture
def write(tmp_path):
    """Return a function that saves text or bytes under a name and gives the path."""

    def save(content, name="trees.txt"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(write):
    """Return a function that reads a file's content and gives each tree as text."""

    def trees(content, name="trees.txt", **options):
        return [entry.tree and str(entry.tree) for entry in Treebank(write(content, name), **options)]

    return trees
