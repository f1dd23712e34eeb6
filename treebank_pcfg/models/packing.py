"""Trees as flat lists, for the trip between processes: pickle would recurse, and fail on a deep one."""

from __future__ import annotations

from treebank_pcfg.trees import Tree

Packed = list[str | tuple[str, int]]


def pack(tree: Tree) -> Packed:
    """Return the words, and each node's label and number of children, parents first and right to left."""
    packed: Packed = []
    waiting: list[Tree | str] = [tree]
    while waiting:
        node = waiting.pop()
        if isinstance(node, str):
            packed.append(node)
        else:
            packed.append((node.label, len(node.children)))
            waiting += node.children
    return packed


def unpack(packed: Packed) -> Tree:
    done: list[Tree | str] = []
    for entry in reversed(packed):
        if isinstance(entry, str):
            done.append(entry)
        else:
            first = len(done) - entry[1]
            done[first:] = [Tree(entry[0], tuple(done[first:]))]
    assert isinstance(done[0], Tree)
    return done[0]
