import csv
import io
import json
import subprocess
import sys

import pytest

from tests.scoring import write

OWLS = "(S (NP (NNS Owls)) (VP (VBP hoot)))"
GOLD = "(TOP (S (NP-SBJ (NNS Owls)) (VP (VBP hoot) (PRT (RP back))) (. .)))"
TEST = "(TOP (S (ADJP (NNS Owls)) (VP (VBP hoot) (ADVP (RB back)) (. .))))"
TEA = "(TOP (NP (NN Tea)))"
FORMATS = ["text", "json", "csv", "html"]


@pytest.fixture
def run(cli, tmp_path):
    def run(gold, predicted, *flags):
        return cli("evaluate", write(tmp_path, "gold", *gold), write(tmp_path, "parses", *predicted), *flags)

    return run


@pytest.fixture
def scores(run):
    def scores(gold, predicted, *flags):
        done = run(gold, predicted, *flags, "--format", "json")
        assert done.code == 0, done.err
        return json.loads(done.out, parse_constant=pytest.fail)

    return scores


@pytest.mark.parametrize(
    ("peer", "f1", "tags"), [("berkeley", 84.81, 96.73), ("bllip", 81.80, 94.99), ("stanford", 81.61, 95.39)]
)
def test_the_peers_published_scores(cli, shared, peer, f1, tags):
    gold, parses = shared / "treebanks" / "craft" / "dev", shared / "peers" / f"{peer}.dev40"
    report = json.loads(cli("evaluate", gold, parses, "--max-length", 40, "--format", "json").out)
    assert (report["sentences"], round(report["f1"], 2), round(report["tagging_accuracy"], 2)) == (
        2401,
        f1,
        tags,
    )
    wrong = report["gold_brackets"] + report["predicted_brackets"] - 2 * report["matched_brackets"]
    assert sum(row["brackets"] for row in report["errors"]) == wrong
    for table in ("labels", "spans"):
        assert sum(row["gold"] for row in report[table]) == report["gold_brackets"]
    for table in ("lengths", "files"):
        assert sum(row["sentences"] for row in report[table]) == 2401


def test_the_textbook_example(scores):
    w = [f"(W w{n})" for n in range(11)]
    start = f"(S (NP {w[0]} {w[1]}) (VP {w[2]} (VP {w[3]} (NP {w[4]} {w[5]}) (PP {w[6]} (NP {w[7]} {w[8]}"
    report = scores([f"{start})))) (NP {w[9]}) {w[10]})"], [f"{start} {w[9]})))) {w[10]})"])
    assert (report["precision"], report["recall"], report["f1"]) == pytest.approx((300 / 7, 37.5, 40))
    assert report["average_crossing"] == 3  # VP 3-10, PP 6-10 and NP 7-10


@pytest.mark.parametrize("root", ["TOP", "ROOT", "S1", ""])
def test_the_collins_conventions_under_any_root(scores, root):
    report = scores([GOLD], [TEST.replace("TOP", root)])
    assert (report["f1"], report["unlabelled_f1"], report["exact_match"]) == (75, 100, 0)
    assert report["tagging_accuracy"] == pytest.approx(200 / 3)


def test_corpus_f1_and_the_sentence_mean_are_both_named(run, scores):
    report = scores([GOLD, TEA], [TEST, TEA])
    assert (report["f1"], report["sentence_mean_f1"], report["f1_low"], report["f1_high"]) == (
        80,
        87.5,
        75,
        100,
    )
    lines = [" ".join(line.split()) for line in run([GOLD, TEA], [TEST, TEA]).out.splitlines()]
    assert {"Labelled F1 (corpus) 80.00 80.00", "Labelled F1 (sentence mean) 87.50 87.50"} <= set(lines)


def test_brackets_are_a_multiset(scores):
    report = scores(["(NP (NP (NN tea)))"], ["(NP (NN tea))"])
    assert (report["precision"], report["recall"]) == (100, 50)


def test_gold_tags_decide_what_is_punctuation(scores):
    gold = "(S (NP (NP (-NONE- *)) (NNS Owls) (HYPH -)) (VP (VBP hoot)) (. .))"
    report = scores([gold], ["(S (NP (NNS Owls) (: -)) (VP (VBP hoot) (NN .)))"])
    assert (report["f1"], report["tagging"][0]["count"], report["tagging"][0]["correct"]) == (100, 3, 2)


@pytest.mark.parametrize("missing", ["", "(())"])
def test_a_missing_parse_is_scored_or_skipped_and_always_shown(scores, missing):
    scored, skipped = (scores([OWLS, OWLS], [missing, OWLS], *flags) for flags in ([], ["--skip-failed"]))
    assert (scored["precision"], scored["recall"], scored["tagging_accuracy"]) == (100, 50, 50)
    assert [(row["kind"], row["brackets"]) for row in scored["errors"]] == [("no parse", 3)]
    assert (skipped["f1"], skipped["sentence_mean_f1"], skipped["errors"]) == (100, 100, [])
    for report, word in ((scored, "scored"), (skipped, "skipped")):
        assert (report["sentences"], report["failed"], report["failures"][0]["sentence"]) == (2, 1, 1)
        assert f"failed:{word}" in report["signature"]


@pytest.mark.parametrize(
    ("predicted", "parts"),
    [
        (
            [TEA, OWLS.replace("hoot", "sing")],
            ["parses, line 2", "sentence 2", "token 2", "'sing'", "'hoot'"],
        ),
        ([TEA, "(NP (NNS Owls))"], ["sentence 2", "token 2", "no more tokens"]),
        ([OWLS], ["sentence 1", "token 1", "1 predicted", "2 gold"]),
        ([TEA], ["ends before sentence 2", "gold, line 2", "'Owls'", "1 predicted"]),
        ([TEA, OWLS, TEA], ["parses, line 3", "sentence 3 has no gold tree", "3 predicted"]),
    ],
)
def test_files_that_do_not_line_up(run, predicted, parts):
    code, out, err = run([TEA, OWLS], predicted)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert [part for part in parts if part not in err] == []


@pytest.mark.parametrize("predicted", [[TEST, TEA], [TEA], [TEST, TEA, ""], ["", TEA]])
def test_parses_of_every_sentence_or_of_only_the_short_ones(scores, predicted):
    report = scores([GOLD, TEA], predicted, "--max-length", 3)
    assert (report["sentences"], report["failed"], report["f1"]) == (1, 0, 100)


def test_the_second_summary_counts_punctuation_in_length(scores):
    gold = [f"(NP {'(NN a) ' * size} (. .))" for size in (39, 40)]
    report = scores(gold, [gold[0], gold[1].replace("NP", "VP")])
    assert (report["f1"], report["short"]["sentences"], report["short"]["f1"]) == (50, 1, 100)


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize(
    ("gold", "predicted", "flags", "f1"),
    [
        ("(TOP (UH Oh))", "(TOP (UH Oh))", [], 100),
        ("(TOP (. !))", "(TOP (. !))", [], 100),
        ("(TOP (UH Oh))", "(())", [], 0),
        (OWLS, "(())", ["--skip-failed"], 0),
        (OWLS, OWLS, ["--max-length", 1], 0),
    ],
)
def test_zero_denominators(run, scores, form, gold, predicted, flags, f1):
    done = run([gold], [predicted], *flags, "--details", "--format", form)
    assert done.code == 0
    assert "nan" not in done.out.lower()
    report = scores([gold], [predicted], *flags)
    assert {report[key] for key in ("precision", "recall", "f1", "f1_low", "f1_high", "exact_match")} == {f1}


@pytest.mark.parametrize(
    "tree", ["(NP " * 1200 + "(NN a)" + ")" * 1200, f"(NP {'(NN a)' * 1200})"], ids=["deep", "wide"]
)
def test_huge_trees(run, scores, tree):
    assert scores([tree], [tree])["f1"] == 100
    assert run([tree], [tree.replace("NP", "VP")], "--format", "html").out.count(
        'class="extra"'
    ) == tree.count("NP")


def test_params_for_another_language(scores, tmp_path):
    params = write(tmp_path, "p", "DELETE_LABEL PONCT", "EQ_LABEL SN GN", "EQ_WORD thé the", "CUTOFF_LEN 1")
    gold, predicted = ["(P (SN (N thé)) (PONCT !))"], ["(P (GN (N the) (PONCT !)))"]
    report = scores(gold, predicted, "--params", params)
    assert (report["f1"], report["short"]["max_length"], report["short"]["sentences"]) == (100, 1, 0)
    assert "collins" not in report["signature"]


def test_a_dialects_own_punctuation_is_used_and_signed(scores):
    gold, predicted = ["(TOP (IP (NP (N 茶)) (PU 。)))"], ["(TOP (IP (NP (N 茶) (PU 。))))"]
    report = scores(gold, predicted, "--dialect", "keyaki")
    assert (report["f1"], scores(gold, predicted, "--params", "collins")["f1"]) == (100, 50)
    assert "punctuation:-LRB- -RRB- PU QUOT|" in report["signature"]


def test_known_and_unknown_words(scores, tmp_path):
    report = scores([GOLD], [TEST], "--train", write(tmp_path, "train", OWLS))
    rows = [(row["words"], row["count"], row["correct"]) for row in report["tagging"]]
    assert rows == [("all", 3, 2), ("known", 2, 2), ("unknown", 1, 0)]
    assert report["confusions"] == [{"gold": "RP", "predicted": "RB", "count": 1, "commonest_word": "back"}]


def test_formulas_stay_text_in_a_spreadsheet(run):
    out = run(["(@X (NN =1+1) (-LRB- -LRB-))"], ["(+Y (CD =1+1) (NN -LRB-))"], "--format", "csv").out
    rows = list(csv.reader(io.StringIO(out)))
    assert ["confusions", "NN CD", "commonest_word", "'=1+1"] in rows
    assert ["summary", "all", "unlabelled_f1", "100.0"] in rows
    assert {len(row) for row in rows} == {4}
    assert [cell for row in rows for cell in row if cell.startswith(tuple("=+-@"))] == []


def test_a_model_gives_the_score_of_its_parses(cli, sample, tmp_path):
    model, gold = tmp_path / "model", sample / "dev"
    assert cli("train", sample / "train", "-o", model).code == 0
    parses = cli("parse", model, stdin=cli("convert", gold, "--to", "tokens").out).out.splitlines()
    flags = ["--max-length", 12, "--format", "json"]
    direct = json.loads(cli("evaluate", gold, "--model", model, *flags).out)
    from_file = json.loads(cli("evaluate", gold, write(tmp_path, "parses", *parses), *flags).out)
    assert 0 < direct["sentences"] == from_file["sentences"] < len(parses)
    assert 50 < direct["f1"] == from_file["f1"]
    assert [row["words"] for row in direct["tagging"]] == ["all", "known", "unknown"]


def test_either_parses_or_a_model(cli):
    done = cli("evaluate", "gold")
    assert done.code == 2
    assert "either" in done.err


@pytest.mark.parametrize("argv", [["evaluate", "--format", "html"], ["evalb"], ["compare", "gold"]])
def test_scoring_files_imports_nothing_heavy(tmp_path, argv):
    write(tmp_path, "gold", GOLD)
    command = [sys.executable, "-X", "importtime", "-m", "treebank_pcfg", *argv, "gold", "gold"]
    done = subprocess.run(command, capture_output=True, text=True, check=True, cwd=tmp_path)
    modules = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert modules & {"numpy", "numba", "pandas", "nltk", "scipy"} == {"numpy"}
