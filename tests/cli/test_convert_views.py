"""Trees as a preset sees them."""

import pytest

TREE = "(S (NP-SBJ (NNS Owls)) (VP (VBP hoot) (NP-TMP (NN today))))"


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--to annotated", "(TOP (S^TOP (NP^S (NNS^NP Owls)) (VP^S (VBP^VP hoot) (NP^VP (NN^NP today)))))"),
        ("--config annotated", "(TOP (S (NP (NNS Owls)) (VP (VBP hoot) (NP-TMP (NN today)))))"),
        (
            "--to heads",
            "(TOP[hoot/VBP] (S[hoot/VBP] (NP[Owls/NNS] (NNS Owls)) "
            "(VP[hoot/VBP] (VBP hoot) (NP[today/NN] (NN today)))))",
        ),
        (
            "--to conllu",
            "# sent_id = 1\n# text = Owls hoot today\n"
            "1\tOwls\t_\t_\tNNS\t_\t2\tdep\t_\tPhrase=NP|Parent=S\n"
            "2\thoot\t_\t_\tVBP\t_\t0\troot\t_\t_\n"
            "3\ttoday\t_\t_\tNN\t_\t2\tdep\t_\tPhrase=NP|Parent=VP\n",
        ),
    ],
)
def test_each_view(cli, options, expected):
    assert cli("convert", "-", *options.split(), stdin=TREE)[:2] == (0, expected + "\n")


def test_only_the_binarized_view_has_hidden_nodes(cli):
    views = (
        cli("convert", "-", "--config", "annotated", "--to", to, stdin=TREE)
        for to in ("annotated", "binarized")
    )
    annotated, binarized = (view.out for view in views)
    assert "(NP~TMP~B^VP (NN~TMP^NP today))" in annotated
    assert "@" not in annotated
    assert "(@VP~VBF~V^S[VBP_>NP] (VBP^VP hoot))" in binarized


def test_a_head_table_can_be_given(cli, tmp_path):
    (tmp_path / "last.heads").write_text("%default right")
    assert cli(
        "convert", "-", "--to", "heads", "--heads", tmp_path / "last.heads", stdin=TREE
    ).out.startswith("(TOP[today/NN]")
    code, _, err = cli("convert", "-", "--heads", tmp_path / "absent.heads", stdin=TREE)
    assert code == 2
    assert "absent.heads" in err


def test_nltk_reads_the_dependencies_as_trees(cli, sample):
    from nltk.parse import DependencyGraph

    blocks = cli("convert", sample / "dev", "--to", "conllu").out.strip().split("\n\n")
    assert len(blocks) == 30
    for block in blocks:
        graph = DependencyGraph(block.splitlines()[2:], top_relation_label="root")
        assert len(list(graph.triples())) == len(graph.nodes) - 2
