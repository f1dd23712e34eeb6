"""The formats of public treebanks and of parsers' output."""

import pytest

import treebank_pcfg as tp

TREE = "(S (NP (N a)) (V b))"


@pytest.fixture
def read(tmp_path):
    def run(text, **options):
        (tmp_path / "trees").write_text(text, encoding="utf-8")
        return [str(entry.tree) for entry in tp.Treebank(tmp_path / "trees", **options)]

    return run


@pytest.mark.parametrize(
    ("text", "trees"),
    [
        (
            "(S (NP-SB##x## (NN##lem=hund|case=nom## Hunde)) (VV-HD##_## bellen))",
            ["(S (NP-SB (NN Hunde)) (VV bellen))"],
        ),
        (
            "( (IP (VV go) (PU .)))\n(PU !)\n( (IP (VV stay)))",
            ["(IP (VV go) (PU .))", "(PU !)", "(IP (VV stay))"],
        ),
        ("(ROOT ( (S (N Ute) (V lacht)) ($. .)))", ["(S (N Ute) (V lacht)) ($. .)"]),
        (
            '(S ($( ") (N a) ($( ())\n(S ($( )) (N b))',
            ['(S ($-LRB- ") (N a) ($-LRB- -LRB-))', "(S ($-LRB- -RRB-) (N b))"],
        ),
        (
            "(S (NP (NN (kucing))) (VP (VB (tidur siang))) (NP (*)))",
            ["(S (NP (NN kucing)) (VP (VB tidur_siang)) (NP (-NONE- *)))"],
        ),
        ("(S (NP_SBJ 개/NNG + 가/JKS) (VP 자/VV))", ["(S (NP-SBJ (NNG 개) (JKS 가)) (VP (VV 자)))"]),
        ("<S ID=1>( (IP (VV 走)) )</S>", ["(IP (VV 走))"]),
        ("(NP (-LRB- () (NN hot) (-RRB- )))", ["(NP (-LRB- -LRB-) (NN hot) (-RRB- -RRB-))"]),
        ("( ( the cat ) ( sat down ) )", ["(X (X (XX the) (XX cat)) (X (XX sat) (XX down)))"]),
        ("((the cat) (sat down))", ["(X (X (XX the) (XX cat)) (X (XX sat) (XX down)))"]),
        ("( the ( cat sat ) )", ["(X (XX the) (X (XX cat) (XX sat)))"]),
        ("( (s (np (n cats)) (v sit)) )", ["(s (np (n cats)) (v sit))"]),
        ("( s ( np ( n cats ) ) ( v sit ) )", ["(s (np (n cats)) (v sit))"]),
    ],
)
def test_a_format_is_read_with_no_flag(read, text, trees):
    assert read(text) == [f"(TOP {tree})" for tree in trees]


@pytest.mark.parametrize("line", ["-21.5\t{}", "{}\t-21.5", "{} (p=1.2e-30)", "wsj_1 -3 {}", "first one\t{}"])
def test_a_score_or_id_beside_each_tree_gets_one_note(read, caplog, line):
    assert read(f"{line.format(TREE)}\n" * 3) == [f"(TOP {TREE})"] * 3
    assert caplog.text.count("passed over the") == 1


def test_spaces_inside_a_word_get_advice_that_keeps_it_whole(read):
    text = "(S (NP (N-H học sinh)) (VP (V-H đọc)))"
    with pytest.raises(tp.InputError, match="if they are one word, use --dialect spaced"):
        read(text)
    assert read(text, dialect="spaced") == ["(TOP (S (NP (N-H học_sinh)) (VP (V-H đọc))))"]


def test_tags_that_are_as_many_as_the_words_are_warned_of_and_can_be_cut(read, caplog):
    text = "".join(f"(S (NN-F{number} w{number}))\n" for number in range(60))
    read(text)
    assert "nearly as many tags as words" in caplog.text
    assert read(text, dialect="spmrl")[0] == "(TOP (S (NN w0)))"


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("( (META (COMMENT )) (S0 (NP (no_kk Hundur (lemma hundur)))))", "Greynir"),
        ('(Clause\n    :Subj (NP\n        :Head (N :t "owls")))', "CGEL"),
    ],
)
def test_a_format_that_is_not_read_is_named(read, text, name):
    with pytest.raises(tp.InputError, match=name):
        read(text)
