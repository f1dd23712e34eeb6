import pytest

TREES = """
( (S (NP-SBJ-1 (-NONE- *)) (VP (VB Stir) (NP (-LRB- -LRB-) (CD 1/2) (-RRB- -RRB-)))) )
( (NP (-NONE- *)) )
( (NP (NN café)) )
"""


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ([], "(TOP (S (VP (VB Stir) (NP (-LRB- -LRB-) (CD 1/2) (-RRB- -RRB-)))))\n(TOP (NP (NN café)))\n"),
        (["--to", "tokens"], "Stir -LRB- 1/2 -RRB-\ncafé\n"),
        (["--to", "tagged"], "Stir/VB -LRB-/-LRB- 1/2/CD -RRB-/-RRB-\ncafé/NN\n"),
        (["--to", "tokens", "--max-length", "3"], "café\n"),
    ],
)
def test_each_form(cli, options, expected):
    code, out, err = cli("convert", "-", *options, stdin=TREES)
    assert (code, out) == (0, expected)
    assert "left out for having no token: 1" in err


def test_converting_twice_changes_nothing(cli, sample):
    once = cli("convert", sample / "train").out
    assert len(once.splitlines()) == 270
    assert cli("convert", "-", stdin=once).out == once


def test_a_broken_tree_stops_it_unless_it_is_skipped(cli):
    text = "(NP (NN tea)\n(NP (NN jam))\n"
    code, _, err = cli("convert", "-", stdin=text)
    assert code == 2
    assert err.startswith("error: standard input, line 1: ")
    assert cli("convert", "-", "--skip-bad", stdin=text)[:2] == (0, "(TOP (NP (NN jam)))\n")
