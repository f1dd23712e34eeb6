"""The worked examples of the textbooks, and the faults that users of other tools meet."""

import math
import operator
from itertools import islice

import nltk
import pytest

import treebank_pcfg as tp
from tests.oracles import flat

OWLS = "S -> N V [1.0] ; N -> 'owls' [1.0] ; V -> 'hoot' [1.0]"
CATALAN = "S -> S S [0.4] | 'a' [0.6]"
CYCLE = "S -> A [0.5] | 'x' [0.5] ; A -> S [0.5] | 'y' [0.5]"


def grammar(text, **options):
    return tp.Model.from_text(text.replace(";", "\n"), **options)


def prob(model, sentence):
    return math.exp(model.forest(sentence.split()).log_prob)


@pytest.mark.parametrize(
    ("name", "sentence", "parses", "best", "total"),
    [
        ("telescope", "the man saw the dog with the telescope", 2, 0.0004608, 0.0009216),
        ("fish", "fish people fish tanks", 6, 0.00018522, 0.0002053884),
        ("fish", "people fish tanks with rods", 6, 0.00055566, 0.000750827),
        ("sushi", "we eat sushi with chopsticks", 2, 1 / 512, 3 / 1024),
        ("anbn", "a a b b", 1, 0.096, 0.096),
    ],
)
def test_examples(shared, name, sentence, parses, best, total):
    model = tp.load(shared / "examples" / f"{name}.pcfg")
    (score,) = model.score_all([sentence.split()])
    assert score == pytest.approx((math.log(total), math.log(best), parses, None))
    listed = list(model.forest(sentence.split()))
    assert len(listed) == parses
    assert sum(math.exp(log_prob) for _, log_prob in listed) == pytest.approx(total)
    assert listed[0].tree == model.parse(sentence.split())


def test_the_best_sushi_has_its_pp_under_the_vp(shared):
    tree = tp.load(shared / "examples" / "sushi.pcfg").parse("we eat sushi with chopsticks".split())
    assert [child.label() for child in tree[1]] == ["VP", "PP"]


def test_a_grammar_without_probabilities_counts_and_lists(shared):
    forest = tp.load(shared / "examples" / "store.cfg").forest("yummy foods store".split())
    assert (bool(forest), forest.count, forest.log_prob) == (True, 2, None)
    assert [log_prob for _, log_prob in forest] == [None, None]
    with pytest.raises(tp.InputError, match="no probabilities"):
        forest.viterbi("NP", 0, 1)


def test_surprisal_of_anbn(shared):
    bits = tp.load(shared / "examples" / "anbn.pcfg").surprisal("a a b b".split())
    assert bits == pytest.approx([1.321928, 1.321928, 0.736966, 0, 0], abs=1e-6)


def test_the_fish_chart(shared):
    forest = tp.load(shared / "examples" / "fish.pcfg").forest("fish people fish tanks".split())
    for span, cell in {
        (0, 2): (0.0049, 0.105, 0.0105),
        (1, 3): (0.0049, 0.007, 0.0189),
        (2, 4): (0.00196, 0.042, 0.0042),
        (0, 3): (0.0000686, 0.00147, 0.000882),
        (1, 4): (0.0000686, 0.000098, 0.01323),
        (0, 4): (0.0000009604, 0.00002058, 0.00018522),
    }.items():
        assert [math.exp(forest.viterbi(label, *span)) for label in ("NP", "VP", "S")] == pytest.approx(cell)


def test_parseval_on_bare_brackets():
    def words(start, end):
        return " ".join(f"(T w{number})" for number in range(start, end))

    inner = f"{words(3, 4)} (NP {words(4, 6)}) (PP {words(6, 7)} (NP {{}}))"
    frame = f"(S (NP {words(0, 2)}) (VP {words(2, 3)} (VP {inner})) {{}} (T w))"
    gold, test = frame.format(words(7, 9), f"(NP {words(9, 10)})"), frame.format(words(7, 10), "")
    report = tp.evaluate([nltk.Tree.fromstring(gold)], [nltk.Tree.fromstring(test)])
    assert (report.precision, report.recall, report.f1) == pytest.approx((300 / 7, 37.5, 40))


@pytest.mark.parametrize("name", ["atis", "commandtalk"])
def test_large_grammars_count_every_parse(nltk_data, name):
    folder = nltk_data("grammars/large_grammars")
    lines = (folder / f"{name}_sentences.txt").read_text(encoding="latin-1").splitlines()
    cases = [line.split(":", 1) for line in lines if line.strip() and not line.startswith("#")]
    scores = tp.load(folder / f"{name}.cfg").score_all(words.split() for _, words in cases)
    assert [score.parses for score in scores] == [int(count) for count, _ in cases]
    assert len(cases) == {"atis": 98, "commandtalk": 162}[name]


def test_normal_form_keeps_the_probability_of_long_rules():
    model = grammar("S -> A A A [0.4] | A A [0.6] ; A -> 'a' [1.0]")
    for each in (model, model.to_cnf()):
        assert (prob(each, "a a a"), prob(each, "a a")) == pytest.approx((0.4, 0.6))
    assert nltk.PCFG.fromstring(model.to_cnf().export()).is_chomsky_normal_form()


def test_normal_form_keeps_tiny_probabilities():
    model = grammar("S -> A A [0.5] | 'x' [1e-200] ; A -> 'a' [1e-200]")
    assert model.to_cnf().forest(["a", "a"]).log_prob == pytest.approx(math.log(0.5) - 400 * math.log(10))


def test_the_first_rule_gives_the_start_and_the_unreachable_are_named(caplog):
    text = "V -> 'go' [1.0] ; S -> V A [1.0] ; A -> 'home' [1.0]"
    assert not grammar(text).forest(["go", "home"])
    assert "unreachable from the start symbol (set it with %start): S, A" in caplog.text
    assert "%start V\n" in grammar(text).export()
    assert prob(grammar(f"%start S ; {text}"), "go home") == pytest.approx(1)


def test_weights_are_named_or_normalised(caplog):
    assert prob(grammar("S -> 'a' [3] | 'b' [1]", normalise=True), "a") == pytest.approx(0.75)
    assert prob(grammar("S -> 'a' | 'b'", normalise=True), "a") == pytest.approx(0.5)
    assert grammar("S -> 'a' | 'b'").forest(["a"]).log_prob is None
    assert not caplog.text
    assert prob(grammar("S -> 'a' [3] | 'b' [1]"), "a") == pytest.approx(3)
    grammar("S -> 'a' [0.5] | 'b' [0.505]")
    assert "sum to 4 for S" in caplog.text
    assert "sum to 1.005 for S" in caplog.text


@pytest.mark.parametrize(
    ("text", "cycle"),
    [
        ("S -> A [2] | 'x' [1] ; A -> S [0.5]", "S -> A -> S"),
        ("S -> S [1.0] | 'x' [0.5]", "S -> S"),
        ("S -> E S E [0.3] | 'x' [1] ; E -> [2]", "S -> S"),
        ("S -> E 'x' [1] ; E -> E E [0.6] | [0.6]", "E -> E"),
    ],
)
def test_divergent_weights_are_refused_with_the_cycle(text, cycle):
    with pytest.raises(tp.InputError, match=f"the cycle {cycle} over"):
        grammar(text)
    assert grammar(text, normalise=True).forest(["x"]).log_prob <= 0


def test_cycles_that_only_just_converge_or_derive_nothing_are_accepted():
    assert prob(grammar("S -> E 'x' [1] ; E -> E E [0.5] | [0.5]"), "x") == pytest.approx(1)
    forest = grammar("S -> A [0.5] | 'x' [0.5] ; A -> B [1] ; B -> A [1]").forest(["x"])
    assert (forest.count, forest.log_prob) == (1, pytest.approx(math.log(0.5)))


@pytest.mark.parametrize("empty", ["", "''"])
def test_empty_rules(empty):
    model = grammar(f"S -> D N [1.0] ; D -> 'the' [0.7] | {empty} [0.3] ; N -> 'rain' [1.0]")
    ((tree, log_prob),) = model.forest(["rain"])
    assert (flat(tree), math.exp(log_prob)) == ("(S (D) (N rain))", pytest.approx(0.3))


def test_many_trees_and_endless_trees():
    (score,) = grammar(CATALAN).score_all([["a"] * 14])
    assert score[:3] == pytest.approx((-5.545022, -19.063338, 742_900))
    forest = grammar(CYCLE).forest(["x"])
    assert (forest.count, math.exp(forest.log_prob)) == (math.inf, pytest.approx(2 / 3))
    assert [math.exp(log_prob) for _, log_prob in forest.k_best(3)] == pytest.approx([0.5, 0.125, 0.03125])


@pytest.mark.parametrize("length", [31, 32, 60, 260])
def test_counts_are_exact_however_large(length):
    catalan = math.comb(2 * length - 2, length - 1) // length
    assert grammar("S -> S S | 'a' | C 'b' ; C -> C | 'a'").forest(["a"] * length).count == catalan


def test_empty_derivations_beyond_double_precision_are_counted():
    levels = " ; ".join(f"E{n} -> E{n + 1} E{n + 1} | " for n in range(7))
    expected = 1
    for _ in range(7):
        expected = expected**2 + 1
    assert grammar(f"S -> E0 'a' ; {levels} ; E7 -> ").forest(["a"]).count == expected > 2**53


def test_nothing_underflows():
    model = grammar(
        "S -> X [0.1] | Y [0.9] ; X -> A A [1.0] ; Y -> A A [1.0] ; A -> 'a' [1e-200] | 'b' [1.0]"
    )
    forest = model.forest(["a", "a"])
    (tree, log_prob), _ = forest
    assert (tree[0].label(), log_prob) == ("Y", pytest.approx(-921.139398))
    assert (forest.log_prob, forest.posterior("X", 0, 2)) == pytest.approx((400 * math.log(0.1), 0.1))
    assert model.surprisal(["a", "a"]) == pytest.approx([200 * math.log2(10)] * 2 + [0], abs=1e-9)


def test_a_sentence_may_hang_on_its_least_likely_item():
    model = grammar(
        "S -> A 'x' [0.5] | B 'y' [0.5] ; A -> A 'a' [1e-250] | 'a' [1] ; B -> B 'a' [0.5] | 'a' [0.5]"
    )
    words = ["a"] * 9 + ["x"]
    log_prob, forest = math.log(0.5) + 8 * math.log(1e-250), model.forest(words)
    assert (forest.log_prob, forest.posterior("A", 0, 5)) == pytest.approx((log_prob, 1))
    assert sum(model.surprisal(words)) == pytest.approx(-log_prob / math.log(2))
    assert forest.sample() == [forest.best()]


def test_a_long_sentence_keeps_its_total():
    catalan = math.comb(798, 399) // 400
    log_prob = math.log(catalan) + 399 * math.log(0.001) + 400 * math.log(0.999)
    assert grammar("S -> S S [0.001] | 'a' [0.999]").forest(["a"] * 400).log_prob == pytest.approx(log_prob)


def test_unknown_words_tags_and_no_parse():
    model = grammar(OWLS)
    assert flat(model.parse(["geese", "hoot"], ["N", "V"])) == "(S (N geese) (V hoot))"
    for words, tags, reason in (
        (["geese", "hoot"], None, "word 1, 'geese'"),
        (["geese", "hoot"], ["ZZ", "V"], "word 1, 'ZZ'"),
        (["hoot", "owls"], None, "no start symbol derives"),
    ):
        with pytest.raises(tp.NoParseError, match=reason):
            model.parse(words, tags)
        forest = model.forest(words, tags)
        assert (bool(forest), forest.count, forest.log_prob) == (False, 0, -math.inf)
        assert list(forest) == forest.k_best(3) == []
    assert flat(grammar("S -> 'to' V ; V -> 'go'").parse(["to", "run"], ["TO", "V"])) == "(S to (V run))"


def test_the_language_comes_shortest_first_and_ends_if_it_can():
    assert [len(words) for words in islice(grammar("S -> S 'ha' | 'ha'").language(), 3)] == [1, 2, 3]
    assert list(grammar("S -> '(' 'b' 'b' 'b' | 'a' | A | ; A -> S").language()) == [[], ["a"], list("(bbb")]


def test_k_best_stops_at_the_last_tree_and_breaks_ties_like_the_best_parse():
    model = grammar(CATALAN)
    parses = model.forest(["a"] * 4).k_best(10)
    assert [math.exp(log_prob) for _, log_prob in parses] == pytest.approx([0.0082944] * 5)
    assert len({flat(tree) for tree, _ in parses}) == 5
    assert parses[0].tree == model.parse(["a"] * 4)
    assert prob(model, "a a a a") == pytest.approx(0.041472)


def test_derivations_step_by_step():
    model = grammar("S -> A 'x' B [1] ; A -> 'a' [0.25] | [0.75] ; B -> A A [1]")
    tree = nltk.Tree.fromstring("(S (A a) x (B (A) (A a)))")
    left, right = model.derivation(tree), model.derivation(tree, rightmost=True)
    assert [" ".join(step.form) for step in left] == ["A x B", "a x B", "a x A A", "a x A", "a x a"]
    assert [" ".join(step.form) for step in right] == ["A x B", "A x A A", "A x A a", "A x a", "a x a"]
    assert [step.prob for step in left] == pytest.approx([1, 0.25, 1, 0.75, 0.25])
    wrong = nltk.Tree.fromstring("(S (A a) x (B (A a)))")
    assert model.tree_log_prob(wrong) == -math.inf
    with pytest.raises(tp.NoParseError, match="B -> A"):
        model.derivation(wrong)


def test_a_derivation_shows_probabilities_as_they_were_written():
    model = grammar("S -> 'a' S [0.9] | 'b' [0.1]")
    steps = model.derivation(model.parse(["a"] * 40 + ["b"]))
    assert [step.prob for step in steps] == [0.9] * 40 + [0.1]


def test_a_semiring_of_the_users_own():
    def times(a, b):
        return a[0] * b[0], a[0] * b[1] + a[1] * b[0]

    def star(a):
        return 1 / (1 - a[0]), a[1] / (1 - a[0]) ** 2

    def plus(a, b):
        return tuple(map(operator.add, a, b))

    rules_used = tp.Semiring((0, 0), (1, 0), plus, times, lambda p: (p, p), star)
    assert grammar(CYCLE).forest(["x"]).total(rules_used) == pytest.approx((2 / 3, 2 / 3 * 5 / 3))
    assert grammar("S -> 'a' S 'b' [0.4] | [0.6]").forest(list("aabb")).total(rules_used) == pytest.approx(
        (0.096, 0.288)
    )


def test_inspect():
    summary = grammar("S -> S S [0.6] | 'a' [0.4]").inspect()
    assert summary.mass == pytest.approx(2 / 3)
    assert "inconsistent" in str(summary)
    assert grammar("S -> S S [0.5] | 'a' [0.5]").inspect().mass == 1
    assert grammar(CATALAN).inspect().mean_length == pytest.approx(3)
    assert grammar("S -> S S [1] | 'a' [1]").inspect().to_dict()["mass"] == "inf"
    record = (
        grammar("S -> 'a' [0.5] | A U [0.4] | L [0.2] ; A -> [1] ; L -> L [1] ; Z -> 'z' [1]")
        .inspect()
        .to_dict()
    )
    assert record["sums"] == {"S": pytest.approx(1.1)}
    lists = [
        record[key] for key in ("undefined", "unproductive", "unreachable", "useless", "nullable", "cycle")
    ]
    assert lists == [["U"], ["L"], ["Z"], ["A", "L", "Z", "U"], ["A"], ["L"]]
