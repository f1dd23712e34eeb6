"""Named annotations, most from Klein and Manning (2003). Each looks at one node and may give it a mark.

To add one, write a function below with ``@annotation("its-name")``, and list the name in a config, under
``annotations`` in the table [transform]. A mark splits a symbol in two, as NP~TMP is split from NP.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from treebank_pcfg.support.errors import InputError, suggest
from treebank_pcfg.trees.headed import Node, find_heads
from treebank_pcfg.trees.heads import HeadTable
from treebank_pcfg.trees.parent_annotation import unmark
from treebank_pcfg.trees.symbols import Symbol
from treebank_pcfg.trees.tree import Tree

Annotation = Callable[[Node], str | bool | None]
Function = TypeVar("Function", bound=Annotation)

COMPLEMENT = "C"

_ANNOTATIONS: dict[str, Annotation] = {}
_BE = frozenset("be being been am is are was were 'm 're 's ’s ai".split())
_HAVE = frozenset("have having has had 've 'd".split())
_FINITE = frozenset(("VBZ", "VBD", "VBP", "MD"))
_NUMBER_OF_VERB = {"VBZ": "SG", "VBP": "PL", "was": "SG", "were": "PL"}
_ADJUNCTS = frozenset("ADV VOC BNF DIR EXT LOC MNR TMP CLR PRP".split())
_COMPLEMENTS = {"S": ("NP", "SBAR", "S"), "VP": ("NP", "SBAR", "S", "VP"), "SBAR": ("S",)}


def annotation(name: str) -> Callable[[Function], Function]:
    """Register your own function as an annotation, so that a config can name it.

    An annotation adds a mark to some labels before training, so that the grammar learns separate rules for
    the marked phrases. Only training calls your function, and the saved model works without it. See
    docs/heads-and-annotation.md#adding-one.

    Args:
        name: The name by which a config asks for the annotation, in its setting ``transform.annotations``.
            Any earlier annotation of this name is replaced.

    Returns:
        A decorator for a function that takes one node of a tree, of the kind that ``find_heads`` gives. The
        function returns a string to mark the node with, or True to use ``name`` as the mark. It returns None
        or False to leave the node unmarked.

    Example:
        >>> import treebank_pcfg as tp
        >>> @tp.annotation("long")
        ... def long_noun_phrase(node):
        ...     return node.category == "NP" and len(node.children) > 2
        >>> settings = {"transform.annotations": ["long"]}
        >>> model = tp.train(tp.sample_treebank() / "dev", "plain", settings=settings)
        >>> sorted({symbol for symbol in model.rules().lhs if symbol.startswith("NP")})
        ['NP', 'NP~long']
    """

    def register(function: Function) -> Function:
        _ANNOTATIONS[name] = function
        return function

    return register


def users_annotations(names: Iterable[str]) -> dict[str, Annotation]:
    """Return those of the named annotations that a user has added, which another process does not know."""
    return {
        name: _ANNOTATIONS[name]
        for name in names
        if name in _ANNOTATIONS and _ANNOTATIONS[name].__module__ != __name__
    }


class Annotate:
    """Mark nodes with the named annotations. All of them see the tree as it was before any mark.

    With ``hide_functions``, the function tags that they saw are then dropped, which cannot be undone.
    """

    def __init__(self, names: Sequence[str], heads: HeadTable, hide_functions: bool = False) -> None:
        for name in names:
            if name not in _ANNOTATIONS:
                raise InputError(f"unknown annotation {name!r:.60}; {suggest(name, _ANNOTATIONS)}")
        self._annotations = [(name, _ANNOTATIONS[name]) for name in dict.fromkeys(names)]
        self._heads = heads
        self._hide_functions = hide_functions

    def apply(self, tree: Tree[Symbol]) -> Tree[Symbol]:
        root = find_heads(tree, self._heads)
        marked = {
            id(old): self._mark(old.label, node)
            for old, node in zip(tree.subtrees(), root.subtrees(), strict=True)
        }
        root.release()
        return tree.fold(lambda old, parts: Tree(marked[id(old)], tuple(parts)))

    def undo(self, tree: Tree[Symbol]) -> Tree[Symbol]:
        return unmark(tree, "~")

    def _mark(self, symbol: Symbol, node: Node) -> Symbol:
        marks = [
            f"~{name if mark is True else mark}"
            for name, choose in self._annotations
            if (mark := choose(node))
        ]
        return Symbol(node.category if self._hide_functions else symbol.category, (*symbol.marks, *marks))


def _is_only_child(node: Node) -> bool:
    return node.parent is not None and len(node.parent.children) == 1


def _is_verb(node: Node) -> bool:
    return node.is_tag and node.category.startswith(("V", "MD"))


@annotation("unary-internal")
def _unary_internal(node: Node) -> str | None:
    """A phrase whose only child is a phrase."""
    is_over_one_phrase = len(node.children) == 1 and not node.children[0].is_tag
    return "U" if is_over_one_phrase and node.parent is not None else None


@annotation("unary-dt")
def _unary_dt(node: Node) -> str | None:
    """A determiner that stands alone, as in "that is true"."""
    return "U" if node.category == "DT" and _is_only_child(node) else None


@annotation("unary-rb")
def _unary_rb(node: Node) -> str | None:
    """An adverb that is a whole phrase."""
    return "U" if node.category in ("RB", "RBR", "RBS") and _is_only_child(node) else None


@annotation("split-in")
def _split_in(node: Node) -> str | None:
    """The tag IN, by whether it is a complementizer, a conjunction or a preposition, and where it stands."""
    if node.category != "IN" or node.parent is None or node.parent.parent is None:
        return None
    parent, above = node.parent.category, node.parent.parent.category
    if above.startswith("N") and parent.startswith(("P", "A")):
        return "N"
    if parent.startswith("Q") and above.startswith(("N", "ADJP")):
        return "Q"
    if above == "S":
        return "SCC" if parent == "SBAR" else "SC"
    return "T" if parent in ("SBAR", "WHNP") else None


@annotation("split-aux")
def _split_aux(node: Node) -> str | None:
    """The forms of "be" and of "have"."""
    if node.word is None or not node.category.startswith("VB"):
        return None
    return "BE" if node.word.lower() in _BE else "HAVE" if node.word.lower() in _HAVE else None


@annotation("split-cc")
def _split_cc(node: Node) -> str | None:
    """The coordinators "but" and "&", which behave unlike "and"."""
    return (
        node.head_word.upper() if node.category == "CC" and node.head_word.lower() in ("but", "&") else None
    )


@annotation("split-percent")
def _split_percent(node: Node) -> str | None:
    return "%" if node.word == "%" else None


@annotation("tmp-np")
def _tmp_np(node: Node) -> str | None:
    """A temporal NP, such as "last week", and its head noun."""
    phrase = node.parent if node.is_tag and node.category.startswith("N") else node
    if phrase is None or phrase.category != "NP" or "TMP" not in phrase.functions:
        return None
    return "TMP" if phrase is node or phrase.head_child is node else None


@annotation("gapped-s")
def _gapped_s(node: Node) -> str | None:
    """A clause that has no subject."""
    if node.category != "S" or node.is_tag:
        return None
    below = [child.category for child in node.children]
    if "CC" in below and any(category.startswith("S") for category in below):
        return None
    has_predicate = not {"VP", "ADJP", "PP", "UCP"}.isdisjoint(below)
    return "G" if below.count("NP") < (1 if has_predicate else 2) else None


@annotation("poss-np")
def _poss_np(node: Node) -> str | None:
    """A possessive NP."""
    return (
        "POS"
        if node.category == "NP" and bool(node.children) and node.children[-1].category == "POS"
        else None
    )


@annotation("split-vp")
def _split_vp(node: Node) -> str | None:
    """A VP, by the tag of its head. All finite tags count as one."""
    if node.category != "VP" or not (_is_verb(node.anchor) or node.head_tag == "TO"):
        return None
    return "VBF" if node.head_tag in _FINITE else node.head_tag


@annotation("base-np")
def _base_np(node: Node) -> str | None:
    """An NP that holds only words."""
    return "B" if node.category == "NP" and all(child.is_tag for child in node.children) else None


@annotation("dominates-v")
def _dominates_v(node: Node) -> str | None:
    """A phrase that has a verb anywhere inside it."""
    if not node.children:
        return None
    return "V" if _is_verb(node.anchor) or any(map(_is_verb, node.subtrees())) else None


@annotation("right-rec-np")
def _right_rec_np(node: Node) -> str | None:
    """An NP that ends with another NP."""
    if node.category != "NP":
        return None
    while node.children:
        node = node.children[-1]
        if node.category == "NP":
            return "R"
    return None


@annotation("core-np")
def _core_np(node: Node) -> str | None:
    """Collins's base NP: one with no NP child but a possessive."""
    if node.category != "NP":
        return None
    has_np_child = any(child.category == "NP" and not _poss_np(child) for child in node.children)
    return None if has_np_child else "NPB"


@annotation("coordination")
def _coordination(node: Node) -> str | None:
    """A phrase that has a coordinator between two children."""
    return "CC" if any(child.category in ("CC", "CONJP") for child in node.children[1:-1]) else None


@annotation("complement")
def _complement(node: Node) -> str | None:
    """Collins's complements of clauses and verbs, told from adjuncts by their function tags."""
    parent = node.parent
    if parent is None or node.category not in _COMPLEMENTS.get(parent.category, ()):
        return None
    is_conjunct = parent.children[parent.head_index].category == parent.category
    is_adjunct = not _ADJUNCTS.isdisjoint(node.functions)
    return None if is_conjunct or is_adjunct or parent.head_child is node else COMPLEMENT


@annotation("split-of")
def _split_of(node: Node) -> str | None:
    return "OF" if node.category in ("IN", "PP") and node.head_word.lower() == "of" else None


@annotation("agreement")
def _agreement(node: Node) -> str | None:
    """The number that a verb shows, on its VPs, on its subject, and on a pronoun that heads the subject.

    The forms that go with "I" and "you", such as "walk" and "am", count as plural.
    """
    if node.category in ("VP", "VBD"):
        return _verb_number(node)
    if node.category not in ("NP", "PRP"):
        return None
    while node.parent and node.parent.category == "NP":
        if node.parent.head_child is not node or _coordination(node.parent):
            return None
        node = node.parent
    if node.parent is None or node.parent.category != "S":
        return None
    later = node.parent.children[node.parent.children.index(node) + 1 :]
    following = next((sibling for sibling in later if sibling.category in ("NP", "VP")), None)
    return _verb_number(following) if following and following.category == "VP" else None


def _verb_number(node: Node) -> str | None:
    return _NUMBER_OF_VERB.get(node.head_word.lower() if node.head_tag == "VBD" else node.head_tag)
