"""The span classifier: its gradient, what it leaves open, and the search that it guides."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import treebank_pcfg as tp
from treebank_pcfg.grammar.lexicon import WordScores
from treebank_pcfg.models.latent import edges, groups
from treebank_pcfg.models.latent.max_rule import BRACKET_COST, CLASSIFIER_VOTE, GRAMMAR_VOTE
from treebank_pcfg.models.model_files import from_record, model_record
from treebank_pcfg.models.networks.classifier import training
from treebank_pcfg.models.networks.classifier.model import FEATURES, is_span
from treebank_pcfg.models.networks.classifier.network import ClassifierPass, ClassifierWeights, shapes
from treebank_pcfg.parser.pruning.likely import Likely, label_of
from treebank_pcfg.parser.pruning.open_items import Outputs, open_items
from treebank_pcfg.parser.request import Request
from treebank_pcfg.support.storage.records import as_read

SMALL = {"extends": "latent", "latent": {"cycles": 3}, "classifier": {"epochs": 6, "width": 16}}


@pytest.fixture(scope="module")
def model(sample):
    return tp.train(sample / "train", SMALL, dev=sample / "dev", jobs=1)


@pytest.fixture(scope="module")
def sentences(sample):
    return [tree.leaves() for tree in tp.read_trees(sample / "dev")]


def loss(own, example):
    """Return one sentence's cross-entropy, written out plainly."""
    edge = own["features"][1]
    vectors = np.array([edge, *own["features"][example.rows].sum(1), edge])[:, None]
    network, total = ClassifierPass(ClassifierWeights.of(own), vectors, [len(example.tags)]), 0.0
    total -= sum(network.tags()[at, 0, tag] for at, tag in enumerate(example.tags))
    for start, end in np.argwhere(is_span(np.array([len(example.tags)]))[0]):
        gold = {label for *span, label in example.items.tolist() if span == [start, end]}
        total += np.logaddexp(0, network.spans()[0, start, end] * (-1 if gold else 1))
        for label, odds in enumerate(network.labels([0], [start], [end])[0] if gold else ()):
            total += np.logaddexp(0, -odds if label in gold else odds)
    return total


@pytest.mark.parametrize("residual", [True, False])
def test_the_gradient_of_a_padded_batch_is_that_of_finite_differences(monkeypatch, residual):
    monkeypatch.setattr(training, "DROPOUT", 0.0)
    rng = np.random.default_rng(0)
    own = {name: rng.normal(0, 0.3, size) for name, size in shapes(9, 5, 4, 3, 3, 2, residual).items()}
    own["features"][0] = 0
    items = [[(0, 2, 0), (0, 2, 1)], [(0, 4, 0), (1, 3, 1), (3, 4, 0)]]
    batch = [
        training.Gold(rng.integers(2, 9, (size, FEATURES)), rng.integers(3, size=size), np.array(spans))
        for size, spans in zip((2, 4), items, strict=True)
    ]
    rows, found = training.gradients(own, batch, rng)
    assert rows.tolist() == list(range(9))
    for name, values in own.items():
        step = rng.normal(0, 1e-6, values.shape)
        step[0] *= name != "features"
        up, down = (sum(loss(own | {name: values + s}, each) for each in batch) for s in (step, -step))
        assert (found[name] * step).sum() == pytest.approx((up - down) / 2, rel=1e-4), name


def test_a_sentence_is_judged_alike_in_any_batch(model, sentences):
    together = model._parser.classifier.judge([(), *sentences])
    assert 0 not in together
    for number, sentence in enumerate(sentences, 1):
        alone = model._parser.classifier.judge([sentence])[0]
        assert alone.spans.tolist() == together[number].spans.tolist()
        assert alone.labels == pytest.approx(together[number].labels, abs=1e-4)


def test_a_result_outlasts_the_buffers_in_any_thread(model, sentences):
    judge = model._parser.classifier.judge
    first = judge(sentences[:1])[0]
    copies = first.labels.copy(), first.tags.copy()
    with ThreadPoolExecutor(2) as threads:
        again = list(threads.map(judge, [sentences[:1], sentences] * 10))[::2]
    judge(sentences)
    for found in (first, *(each[0] for each in again)):
        assert np.array_equal(found.labels, copies[0])
        assert np.array_equal(found.tags, copies[1])


def test_open_items_are_those_of_a_plain_listing(model, sentences):
    classifier, grammar = model._parser.classifier, model._parser.base.grammar
    outputs = Outputs.of(classifier, grammar, "left")
    for tokens in [["Yes"], *sentences[:5]]:
        likely, words = classifier.judge([tokens])[0], grammar.word_scores(tokens)
        expected = {
            (start, end, number): row[classifier.labels.index(label_of(symbol, "left"))]
            for (start, end), row in zip(likely.spans.tolist(), likely.labels, strict=True)
            for number, symbol in enumerate(grammar.symbols)
            if number not in grammar.lexicon.tag and number != outputs.root
        } | {(0, len(tokens), outputs.root): 1}
        for at, row in enumerate(likely.tags):
            tags = words.tag[words.first[at] : words.first[at + 1]].tolist()
            own = np.array([row[classifier.tags.index(grammar.symbols[tag].category)] + 1e-9 for tag in tags])
            expected |= {(at, at + 1, tag): prob for tag, prob in zip(tags, own / own.sum(), strict=True)}
        items = open_items(outputs, [likely], words)
        found = {key[:3]: key[3] for key in zip(*(column.tolist() for column in items), strict=True)}
        assert found == pytest.approx(
            {key: p for key, p in expected.items() if p >= likely.threshold}, rel=1e-4
        )
        assert list(found) == sorted(found, key=lambda key: (key[1] - key[0], key[2] == outputs.root, key))


def test_marked_tags_share_the_probability_of_their_category():
    outputs = Outputs(np.full(4, -1, np.int32), np.array([0, 0, 1, -1], np.int32), 3)
    tags, no_labels = np.array([[0.6, 0.2, 0.2]], np.float32), np.zeros((1, 1), np.float32)
    likely = Likely(np.array([[0, 1]], np.int32), no_labels, tags, 0.01)
    words = WordScores(np.array([0, 3], np.int32), np.arange(3, dtype=np.int32), np.ones(3))
    assert open_items(outputs, [likely], words).posterior == pytest.approx([0.75, 0.75, 0.25, 1])


def test_an_edge_weighs_its_log_posterior_and_the_votes_for_a_new_bracket(model, sentences):
    labels = model._parser.search.unsplit.builder.labels
    for tokens in sentences[:5]:
        forest = model._parser.forest(Request(tuple(tokens)))
        graph, _, _, (items,), (edge_posteriors,), probs = forest._posteriors
        expected = {}
        for item, symbol in enumerate(graph.symbol):
            votes = model._parser.classifier.evidence * (
                CLASSIFIER_VOTE * (probs[item] - BRACKET_COST) + GRAMMAR_VOTE * (items[item] - BRACKET_COST)
            )
            if graph.row[item] >= 0:
                expected[item, -1, -1] = np.log(items[item] + 1e-10) + votes
            for edge in range(*graph.first_edge[item : item + 2]):
                left, right = graph.left[edge], graph.right[edge]
                is_new = labels[symbol] is not None and (
                    left >= 0 or labels[graph.symbol[right]] != labels[symbol]
                )
                expected[item, left, right] = np.log(edge_posteriors[edge] + 1e-10) + votes * is_new
        found, weights = forest._weighted_graph
        keys = zip(found.target, found.left, found.right, strict=True)
        assert dict(zip(keys, weights, strict=True)) == pytest.approx(expected, abs=1e-4)


def test_a_sentence_gets_the_same_forest_in_a_group_as_alone(model, sentences, monkeypatch):
    monkeypatch.setattr(groups, "GROUP_WORDS", 60)
    parser, plain = model._parser, [Request(tuple(tokens)) for tokens in sentences[:20]]
    special = [plain[1]._replace(exact=True), plain[2]._replace(new_tags=True)]
    requests = parser.judged([*plain[:4], *special, *plain[4:]])
    together = list(parser.forests(requests))
    assert [bool(each._member) for each in together[3:7]] == [True, False, False, True]
    for request, forest in zip(requests, together, strict=True):
        alone = parser.forest(request)
        assert forest.best() == alone.best()
        assert forest.k_best(3) == alone.k_best(3)
        assert forest.span_posteriors() == alone.span_posteriors()
        votes = dict.fromkeys(alone.span_posteriors(), 1.0)
        assert forest.voted(votes, 0.0).best() == alone.voted(votes, 0.0).best()


def test_a_sentence_that_loses_every_parse_in_its_group_is_searched_again(model, sentences):
    parser = model._parser
    requests = list(parser.judged([Request(tuple(tokens)) for tokens in sentences[:3]]))
    expected = [forest.best_tree() for forest in parser.forests(requests)]
    likely = requests[1].likely
    requests[1] = requests[1]._replace(likely=likely._replace(labels=0 * likely.labels))
    forests = list(parser.forests(requests))
    assert [bool(each._member) for each in forests] == [True, False, True]
    assert [forest.best_tree() for forest in forests] == expected


def test_a_group_with_too_many_edges_is_searched_sentence_by_sentence(model, sentences, monkeypatch):
    parser, requests = model._parser, [Request(tuple(sentences[0]))] * 30
    alone = parser.forest(requests[0])
    monkeypatch.setattr(edges, "MOST_EDGES", 10 * len(alone._posteriors.graph.rule))
    forests = list(parser.forests(requests))
    assert not any(each._member for each in forests)
    assert {forest.best_tree() for forest in forests} == {alone.best_tree()}


def test_a_guided_search_needs_no_chart(model, sample, tmp_path):
    model.save(tmp_path / "model")
    opened = tp.load(tmp_path / "model")
    assert tp.evaluate(sample / "dev", model=opened).f1 > 85
    opened.parse("The owls bought a house .".split())
    assert not {"_flattened", "_coarser"} & set(vars(opened._parser.search))


def test_an_exact_search_ignores_the_classifier(model, sentences):
    record = as_read(model_record(model._parser, None))
    plain = tp.Model(from_record(record | {"classifier": None})[0])
    assert list(model.parse_all(sentences[:8], exact=True)) == list(
        plain.parse_all(sentences[:8], exact=True)
    )


def test_closed_cells_are_opened_when_they_hold_no_parse(model):
    (request,) = model._parser.judged([Request(tuple("The owls bought a house .".split()))])
    closed = request._replace(likely=request.likely._replace(labels=request.likely.labels * 0))
    assert model._parser.forest(closed).best_tree() == model._parser.forest(request).best_tree()


def test_a_damaged_classifier_is_refused(model):
    classifier = model._parser.classifier
    broken = replace(
        classifier, parameters=classifier.parameters | {"tag": classifier.parameters["tag"] * np.nan}
    )
    with pytest.raises(tp.InputError, match="classifier holds a bad number"):
        from_record(as_read(model_record(model._parser, None) | {"classifier": broken.to_record()}))


def test_a_small_treebank_gets_no_classifier(sample):
    assert tp.train(sample / "dev", {"extends": "latent", "latent": {"cycles": 1}})._parser.classifier is None


def test_the_members_of_best_share_one_first_pass(sample):
    config = SMALL | {"extends": "best", "latent": {"cycles": 2, "grammars": 2}}
    model = tp.train(sample / "train", config, jobs=1)
    words = "The owls bought a house .".split()
    *latent, lexicalised = (parser := model._parser).members
    (request,) = parser.judged([Request(tuple(words))])
    trees = {str(member.forest(request).best_tree()) for member in parser.members}
    assert trees == {model.parse(words).pformat(margin=999)}
    assert not any("_flattened" in vars(member.search) for member in latent)
    assert "_pruner" not in vars(lexicalised._planner._passes)
    closed = request._replace(likely=request.likely._replace(labels=request.likely.labels * 0))
    assert {str(lexicalised.forest(closed).best_tree())} == trees
