"""Scores that were once wrong without a word, and the conventions of unsupervised parsing."""

import json
import random

import pytest

import treebank_pcfg as tp
from tests.scoring import random_pairs, write

GOLD = "(S (NP (N a) (N b)) (V c))"


@pytest.fixture
def score(tmp_path):
    def run(gold, parses, **options):
        return tp.evaluate(write(tmp_path, "gold", *gold), write(tmp_path, "parses", *parses), **options)

    return run


@pytest.mark.parametrize("wrapper", ["VROOT", "root", "Top", "vRoot"])
def test_a_usual_wrapper_in_any_case_is_no_bracket(score, wrapper):
    assert score([f"({wrapper} {GOLD})"], [f"({wrapper} (X (N a) (VP (N b) (V c))))"]).f1 == 0


def test_another_label_that_only_wraps_is_warned_of(score, caplog):
    score([GOLD] * 3, [GOLD] * 3)
    assert not caplog.text
    score([f"(SENT {GOLD})"] * 3, [GOLD] * 3)
    assert "the label SENT only ever wraps" in caplog.text


def test_chinese_punctuation_is_left_out_and_any_other_is_warned_of(score, caplog):
    gold, parse = (
        "( (IP (NP (NN 猫)) (PU ，) (VP (VV 睡觉)) (PU 。)))",
        "( (IP (NP (NN 猫) (PU ，)) (VP (VV 睡觉) (PU 。))))",
    )
    assert (score([gold], [parse]).f1, caplog.text) == (100, "")
    score([gold.replace("PU", "Z9")], [parse.replace("PU", "Z9")])
    assert "the gold tag Z9 holds only punctuation" in caplog.text


def test_trees_in_memory_that_lose_their_dialects_punctuation_are_warned_of(shared, caplog):
    trees = tp.read_trees(shared / "treebanks/keyaki")
    same = tp.evaluate(trees, trees).signature == tp.evaluate(shared / "treebanks/keyaki", trees).signature
    assert same or "holds only punctuation" in caplog.text


def test_brackets_without_labels_get_unlabelled_scores(score):
    gold = "(S (NP (D the) (N cat)) (VP (V sat) (PP (P on) (NP (D the) (N mat)))))"
    report = score([gold], ["( ( the cat ) ( sat ( on ( the mat ) ) ) )"])
    assert (report.f1, "labelled:no" in report.signature) == (100, True)


@pytest.mark.parametrize("label", ["@NP", "NP^S", "NP|<N-N>"])
def test_parses_that_are_still_transformed_are_warned_of(score, caplog, label):
    score([GOLD], [GOLD.replace("NP", label)])
    assert f"labels such as {label[:3]}" in caplog.text


def test_spellings_of_brackets_and_quotes_are_one_token(score):
    assert score(["(S (X -LSB-) (`` ``) (N a) ('' ''))"], ['(S (X [) (`` “) (N a) (X "))']).f1 == 100


def test_other_words_need_the_flag_that_the_error_names(score):
    with pytest.raises(tp.InputError, match="--by-position"):
        score([GOLD], [GOLD.replace("a", "_RARE_")])
    report = score([GOLD], [GOLD.replace("a", "_RARE_")], by_position=True)
    assert (report.f1, "words:unread" in report.signature) == (100, True)
    with pytest.raises(tp.InputError, match="no more tokens"):
        score([GOLD], ["(S (N a) (N b))"], by_position=True)


def test_an_n_best_list_is_named(score):
    with pytest.raises(tp.InputError, match="n-best list"):
        score([GOLD], [f"-1.5\t{GOLD}", f"-2.5\t{GOLD}"])
    with pytest.raises(tp.InputError, match="n-best list"):
        score([GOLD], ["2\tone", "-1.5\t-3.0", f"(S1 {GOLD})", "-2.5\t-4.0", f"(S1 {GOLD})"])


def test_our_own_json_lines_are_scored(cli, score, tmp_path):
    (tmp_path / "g").write_text("S -> NP V\nNP -> N N\nN -> 'a' | 'b'\nV -> 'c'")
    lines = cli("parse", tmp_path / "g", "--format", "jsonl", stdin="a b d\na b c").out.splitlines()
    assert json.loads(lines[0])["tree"] is None
    report = score([GOLD.replace("c", "d"), GOLD], lines)
    assert (report.failed, report.precision) == (1, 100)


def test_unsupervised_scores_and_baselines_match_a_plain_count(score):
    def spans(tree, kept):
        found = {(sum(kept[:start]), sum(kept[:end])) for _, start, end in tree.spans()}
        return {(start, end) for start, end in found if 1 < end - start < sum(kept)}

    pairs, rows = random_pairs(random.Random(0), 80), {"": [], "left_branching_": [], "right_branching_": []}
    for gold, parse in pairs:
        size = sum(kept := [tag not in ",." for _, tag in gold.tagged_words()])
        left, right = {(0, end) for end in range(2, size)}, {(start, size) for start in range(1, size - 1)}
        for name, own in zip(rows, (spans(parse, kept), left, right), strict=True):
            rows[name] += [(2 * len(own & spans(gold, kept)), len(own) + len(spans(gold, kept)))] * (size > 1)
    found = score(*zip(*pairs, strict=True), params="unsupervised").to_dict()
    for name, own in rows.items():
        assert found[f"{name}f1"] == pytest.approx(100 * sum(a for a, _ in own) / sum(b for _, b in own))
        mean = 100 * sum(a / b if b else 1 for a, b in own) / len(own)
        assert found[f"{name}sentence_mean_f1"] == pytest.approx(mean)


def test_unsupervised_parses_may_be_lower_cased_and_lack_punctuation(score):
    gold = ["(S (`` ``) (NP (D The) (N cat)) (, ,) (VP (V sat) (ADVP (R down))) (. .))"] * 3
    parses = ["( ( the cat ) ( sat down ) )", "", "( `` ( ( The ( cat , sat ) ) down ) . )"]
    report = score(gold, parses, params="unsupervised", max_length=4)
    assert report.table("sentences").matched.tolist() == [2, 0, 0]
    assert "Right-branching F1 (corpus)" in report.to_text()
