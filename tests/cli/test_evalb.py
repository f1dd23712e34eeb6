import subprocess
import sys

import pytest

from tests.scoring import write

GOLD = "(TOP (S (NP-SBJ (NNS Owls)) (VP (VBP hoot) (PRT (RP back))) (. .)))"
TEST = "(TOP (S (ADJP (NNS Owls)) (VP (VBP hoot) (ADVP (RB back)) (. .))))"


@pytest.fixture
def files(tmp_path):
    return write(tmp_path, "gold", GOLD), write(tmp_path, "test", TEST)


def test_the_recorded_cases_byte_for_byte(cli, shared, loops):
    cases = sorted((shared / "evalb" / "cases").iterdir())
    assert len(cases) == 30
    for case in cases:
        done = cli("evalb", "-p", case / "params.prm", case / "gold.txt", case / "test.txt")
        assert done.out.encode() == (case / "expected.txt").read_bytes(), case.name
        assert done.code == case.name.endswith("-abort"), case.name


@pytest.mark.parametrize("name", ["collins", "COLLINS.prm"])
def test_the_collins_settings_are_built_in(cli, files, name):
    code, out, err = cli("evalb", "-p", name, *files)
    assert (code, err) == (0, "")
    assert "   1    4    0   75.00  75.00     3      4    4      0      3     2    66.67\n" in out
    assert "Bracketing FMeasure       =  75.00\n" in out


def test_a_counted_root_draws_a_warning(cli, tmp_path):
    gold, test = (write(tmp_path, n, t.replace("TOP", "ROOT")) for n, t in (("g", GOLD), ("t", TEST)))
    done = cli("evalb", "-pcollins", gold, test)
    assert "FMeasure       =  80.00" in done.out
    assert "DELETE_LABEL ROOT" in done.err


def test_options_act_from_left_to_right_wherever_they_stand(cli, files):
    gold, test = files
    assert "-- len<=40 --" in cli("evalb", "-c", "20", "-p", "collins", gold, test).out
    assert "-- len<=20 --" in cli("evalb", gold, "-p", "collins", "-", test, "-c20", "surplus").out
    assert "-<1>---(wn1=  4, bn1=  5)-" in cli("evalb", "-d", gold, test).out


def test_doubtful_parameters_only_draw_warnings(cli, files, tmp_path):
    params = write(tmp_path, "p", "# Old Macintosh\rLABELED 0", "COLOUR blue", "DELETE_LABEL TOP")
    code, _, err = cli("evalb", "-p", params, *files)
    assert code == 0
    assert "line 1: a lone carriage return" in err
    assert "line 2: unknown key 'COLOUR'" in err


def test_exit_codes(cli, files, tmp_path):
    gold, test = files
    for argv, code, message in [
        (["-h"], 1, "usage"),
        (["-z", gold, test], 0, "usage"),
        ([gold], 1, "needs a gold file and a test file"),
        ([gold, tmp_path / "absent"], 1, "Can't open test file"),
        ([tmp_path, test], 1, "Can't open gold file"),
        (["-p", tmp_path / "absent", gold, test], 1, "Can't open parameter file"),
    ]:
        done = cli("evalb", *argv)
        assert (done.code, done.out) == (code, "")
        assert message in done.err


def test_errors_are_numbered_by_line_until_the_limit(cli, tmp_path):
    gold = write(tmp_path, "g", *["(NP (NN tea))"] * 5)
    test = write(tmp_path, "t", "(NP (NN jam))", "(NP (NN tea) (NN pot))", "(NP (NN tea)))", "(NP (NN tea)")
    done = cli("evalb", gold, test)
    assert done.code == 0
    assert done.err.splitlines() == [
        "1 : Words unmatch (tea|jam)",
        "2 : Length unmatch (1|2)",
        "3 : Bracketing is unbalanced (too many close bracket)",
        "4 : Bracketing is unbalanced (too many open bracket)",
        "5 : Number of lines unmatch (too many lines in gold file)",
    ]
    stopped = cli("evalb", "-e", "1", gold, test)
    assert (stopped.code, len(stopped.out.splitlines())) == (1, 3 + 2)


def test_no_limit_on_words_brackets_or_labels(cli, tmp_path):
    size = 70_000
    path = write(tmp_path, "g", f"({'X' * 99} (NN {'w' * 999}) " + "(NP (NN w) " * size + ")" * (size + 1))
    row = cli("evalb", path, path).out.splitlines()[3].split()
    n = str(size + 1)
    assert row == ["1", n, "0", "100.00", "100.00", n, n, n, "0", n, n, "100.00"]


@pytest.mark.parametrize("size", [0, 6, 7, 8, 20])
def test_words_and_labels_differ_by_their_last_byte_at_any_length(cli, tmp_path, size):
    stem = "x" * size
    gold = write(tmp_path, "g", *[f"({stem}A (NN {stem}a))"] * 4)
    lines = [f"({stem}{label} (NN {stem}{word}))" for label, word in ("Aa", "Ba", "Ab", ("A", "a\0"))]
    done = cli("evalb", gold, write(tmp_path, "t", *lines))
    rows = [line.split()[2:4] for line in done.out.splitlines()[3:7]]
    assert rows == [["0", "100.00"], ["0", "0.00"], ["1", "0.00"], ["1", "0.00"]]
    assert f"3 : Words unmatch ({stem}a|{stem}b)" in done.err


def test_bytes_pass_through_in_any_encoding(tmp_path):
    (tmp_path / "g").write_bytes(b"(NP (NN caf\xe9\xa0x))\n")
    command = [sys.executable, "-m", "treebank_pcfg", "evalb", "-d", tmp_path / "g", tmp_path / "g"]
    assert (
        b"  0 : 1 : NN      caf\xe9\xa0x " in subprocess.run(command, capture_output=True, check=True).stdout
    )
