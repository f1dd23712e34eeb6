import json

import pytest

from tests.scoring import write

RIGHT = "(S (NP (NNS Owls)) (VP (VBP hoot)))"
WRONG = "(S (ADJP (NNS Owls)) (VP (VBP hoot)))"


@pytest.fixture
def files(tmp_path):
    lines = {"gold": [RIGHT] * 40, "a": [RIGHT] * 39 + [""], "b": [WRONG] * 30 + [RIGHT] * 10}
    return [write(tmp_path, name, *trees) for name, trees in lines.items()]


def test_a_clear_win_and_where_it_comes_from(cli, files):
    result = json.loads(cli("compare", *files, "--format", "json").out)
    assert (result["f1_a"], result["f1_b"]) == pytest.approx((200 * 117 / 237, 75))
    assert 0 < result["difference_low"] < result["difference"] < result["difference_high"]
    assert 0 < result["p_value"] < 0.001
    assert [result[key] for key in ("wins_a", "wins_b", "ties", "failed_a", "failed_b")] == [30, 1, 9, 1, 0]
    errors = {row["kind"]: (row["brackets_a"], row["brackets_b"]) for row in result["errors"]}
    assert errors == {"no parse": (3, 0), "wrong label": (0, 60)}
    assert [row["sentence"] for row in result["best_b"]] == [40]
    assert {row["label"] for row in result["labels"] if row["difference"] > 0} == {"NP"}


def test_a_parser_does_not_differ_from_itself(cli, files):
    gold, a, _ = files
    assert (
        "+0.00 (95% interval +0.00 to +0.00). By approximate randomisation, p = 1.0000: not significant"
        in cli("compare", gold, a, a).out
    )


def test_the_seed_fixes_the_result(cli, files):
    first, again, other = (
        json.loads(cli("compare", *files, "--resamples", 200, "--seed", seed, "--format", "json").out)
        for seed in (1, 1, 2)
    )
    assert first == again
    assert first["difference_low"] != other["difference_low"]
    assert first["signature"].endswith("resamples:200|seed:1")


@pytest.mark.parametrize("form", ["text", "json", "csv", "html"])
@pytest.mark.parametrize("length", [1, 2])
def test_every_format_with_and_without_sentences(cli, files, form, length):
    done = cli("compare", *files, "--max-length", length, "--resamples", 50, "--details", "--format", form)
    assert done.code == 0
    assert f"maxlen:{length}" in done.out
    assert "nan" not in done.out.lower()


@pytest.mark.parametrize("flags", [["--resamples", 0], ["--seed", -1], ["--max-length", -1]])
def test_senseless_numbers_are_refused(cli, files, flags):
    assert cli("compare", *files, *flags)[:2] == (2, "")
