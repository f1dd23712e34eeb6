"""Sentences as people type them get the trees and measures of clean tokens."""

import json
import unicodedata

import nltk
import pytest

import treebank_pcfg as tp
from treebank_pcfg.reader.lines import LineReader
from treebank_pcfg.reader.splitting import Splitting
from treebank_pcfg.support.errors import InputError
from treebank_pcfg.trees.tree import Tree


@pytest.fixture(scope="module")
def english():
    return tp.load("english")


@pytest.fixture(scope="module")
def small(sample, tmp_path_factory):
    path = tmp_path_factory.mktemp("typed") / "small.model"
    tp.train(sample / "train").save(path)
    return path


def read(*lines, **options):
    reader = LineReader(splitting=Splitting(hyphens=True), **options)
    return [" ".join(reader.read(line).tokens) for line in lines]


def shape(tree):
    return [(node.label(), len(node.leaves())) for node in tree.subtrees()]


@pytest.mark.parametrize(
    ("typed", "tokens"),
    [
        ("The owls don't hunt, but they sleep.", "The owls do n't hunt , but they sleep ."),
        ("Owls hunt.", "Owls hunt ."),
        ("Do owls hunt?", "Do owls hunt ?"),
        ("It’s late", "It ’s late"),
        ("i dont know", "i do nt know"),
        ('Say "no" now', 'Say " no " now'),
        ("Well . . . owls hunt, too.", "Well . . . owls hunt , too ."),
        ("Owls/NNS hunt/VBP ./.", "Owls hunt ."),
        ("Owls\xa0hunt\u300010\xa0000", "Owls hunt 10\xa0000"),
    ],
)
def test_a_line_is_read_as_what_it_plainly_is(typed, tokens):
    assert read(typed) == [tokens]


@pytest.mark.parametrize(
    "line",
    [
        "Mr. Li 's well-fed owls , etc.",
        "Acme Inc.",
        "well-fed owls and/or bats",
        "mRNA/DNA",
        "and/or his/her",
        "Það var 17. júní",
        "l'homme qu'il voit",
        "猫 が 寝る 。",
        "京都市営地下鉄烏丸線",
        "( see ( a ) )",
    ],
)
def test_tokens_are_not_changed(line):
    assert read(line) == [line]


def test_the_first_plain_line_decides_for_the_rest(caplog):
    assert read("Owls hunt .", "Thanks, Al.", "a/b c/d e/f") == ["Owls hunt .", "Thanks, Al.", "a/b c/d e/f"]
    assert caplog.text.count("the input began as tokens") == 1
    assert read("Owls hunt.", "well-fed owls", "well-fed owls hunt .")[1:] == [
        "well - fed owls",
        "well-fed owls hunt .",
    ]


@pytest.mark.parametrize("name", ["craft/dev40.txt", "masc/dev40.txt"])
def test_no_line_of_a_treebank_would_be_tokenised(shared, english, name):
    lines = (shared / "treebanks" / name).read_text(encoding="utf-8").split("\n")
    assert [line for line in lines if english._line_reader().read(line).offsets is not None] == []


def test_a_written_grammar_takes_tokens_literally():
    assert tp.Model.from_text("S -> 'Hello,' 'world.'").parse("Hello, world.").leaves() == [
        "Hello,",
        "world.",
    ]


@pytest.mark.parametrize("command", ["parse", "score", "surprisal"])
def test_commands_give_typed_text_the_results_of_its_tokens(cli, small, command):
    typed, tokens = "The owls don't hunt, but they sleep.", "The owls do n't hunt , but they sleep ."
    assert cli(command, small, stdin=typed) == cli(command, small, stdin=tokens)


def test_the_flag_tokens_keeps_a_line_as_it_is(cli, small):
    assert (
        nltk.Tree.fromstring(cli("parse", small, "--tokens", stdin="Owls hunt.").out).leaves()[-1] == "hunt."
    )


def test_tags_need_no_flag(cli, small):
    line = "Owls/NNS hunt/NN ./."
    assert cli("parse", small, stdin=line) == cli("parse", small, "--tagged", stdin=line)


@pytest.mark.parametrize(
    "trees", ["(S (NP (NNS Owls)) (VP (VBP hunt)))", "# a note\n( (S\n  (NP (NN tea))))"]
)
def test_trees_are_refused(cli, small, trees):
    code, _, err = cli("parse", small, stdin=trees)
    assert (code, "convert --to tokens" in err) == (2, True)


@pytest.mark.parametrize("flags", [[], ["--raw"], ["--documents"]])
@pytest.mark.parametrize("text", ["猫が寝る。", "猫が寝る", "我们今天去学校。"])
def test_text_with_no_spaces_is_refused(cli, small, flags, text):
    code, out, err = cli("parse", small, *flags, stdin=text)
    assert (code, out, "must be split into words first" in err) == (2, "", True)


def test_python_refuses_unspaced_text_but_not_a_quotation_of_it(english):
    with pytest.raises(InputError, match="split into words first"):
        english.parse_text("猫が寝る。")
    assert [each.problem for each in english.sentences("The word 猫 means cat.")] == [None]


def test_python_reads_a_string_as_a_line(english):
    assert english.parse("Owls don't hunt.") == english.parse("Owls do n't hunt .".split())
    with pytest.raises(InputError, match="one sentence, not a list of sentences"):
        list(english.parse_all(["Owls", "hunt"]))


@pytest.mark.parametrize(
    ("plain", "typed"),
    [
        ("It's the first one.", "It’s the ﬁrst one."),
        ("We don't know.", "We don´t know."),
        ("We don't know.", "We don`t know."),
        ("We don't know.", "We donʼt know."),
        ('She said "go home" twice.', "She said 'go home' twice."),
        ('She said "go home" twice.', "She said ‘go home’ twice."),
        ('She said "go home" twice.', "She said “go home” twice."),
        ("The harvest failed.", "The har\xadvest failed."),
        ("The café's door is shut.", unicodedata.normalize("NFD", "The café’s door is shut.")),
    ],
)
def test_typed_characters_change_no_tree_or_score(english, plain, typed):
    expected, found = english.parse_all([plain, typed], jobs=1, full=True, confidence=True)
    assert shape(found.tree) == shape(expected.tree)
    assert (found.log_prob, found.confidence) == pytest.approx((expected.log_prob, expected.confidence))
    assert "".join(word for word, tag in found.tree.pos() if tag != "-NONE-") == typed.replace(" ", "")


@pytest.mark.parametrize(
    ("pattern", "word"),
    [
        ("/^n't$/", "n’t"),
        ("/^n’t$/", "n't"),
        ("café", "cafe\u0301"),
        ("cafe\u0301", "café"),
        ("/^fi/", "ﬁrst"),
    ],
)
def test_search_finds_a_word_however_it_was_typed(pattern, word):
    tree = nltk.Tree.fromstring(f"(S (X {word}) (X other))")
    assert list(tp.search(f"X < {pattern}", [tree]).table()["match"]) == [unicodedata.normalize("NFC", word)]


@pytest.mark.parametrize("opening", ['"', "(", "‘", "--"])
def test_the_first_word_after_opening_punctuation_may_lose_its_capital(english, opening):
    assert english._parser.vocabulary.spell([opening, "Onions", "Onions"])[1:] == ["onions", "Onions"]


@pytest.mark.parametrize(("word", "written"), [("C:\\", "C:\\"), ("10\xa0000", "10_000"), ("\\(", "\\-LRB-")])
def test_nltk_and_we_read_back_a_written_tree(tmp_path, word, written):
    text = str(Tree("TOP", (Tree("S", (Tree("NN", (word,)), Tree("NN", (word,)))),)))
    (tmp_path / "trees").write_text(text, encoding="utf-8")
    assert (
        nltk.Tree.fromstring(text).leaves() == tp.read_trees(tmp_path / "trees")[0].leaves() == [written] * 2
    )


def test_the_sentences_of_a_line_stand_side_by_side(english):
    both, first, second = english.parse_all(["Owls hunt. Mice hide.", "Owls hunt.", "Mice hide."], jobs=1)
    assert both.light_tree.children == first.light_tree.children + second.light_tree.children
    assert (both.status, both.log_prob) == ("parsed", pytest.approx(first.log_prob + second.log_prob))


def test_the_sentences_of_a_line_are_scored_apart(small):
    model = tp.load(small)
    both, first, second = model.score_all(["Owls hunt. Mice hide.", "Owls hunt.", "Mice hide."], jobs=1)
    assert both.log_prob == pytest.approx(first.log_prob + second.log_prob)
    assert model.surprisal("Owls hunt. Mice hide.")[3:] == model.surprisal("Mice hide.")


def test_a_line_of_too_many_tokens_is_parsed_sentence_by_sentence(english):
    tokens = "The owls hunt at dusk .".split()
    long, short = english.parse_all([tokens * 107, tokens], jobs=1)
    assert (long.status, long.light_tree.children) == ("parsed", short.light_tree.children * 107)


def test_a_sentence_of_too_many_tokens_is_cut_at_its_pauses(cli, small):
    line = "the owls saw a cat ; " * 3
    record = json.loads(cli("parse", small, "--max-tokens", 8, "--format", "jsonl", stdin=line).out)
    tree = nltk.Tree.fromstring(record["tree"])
    assert [len(piece.leaves()) for piece in tree] == [6, 6, 6]
    assert (record["status"], record["reason"].endswith("parsed in pieces")) == ("fallback", True)


@pytest.mark.parametrize(
    "marked", ["(NP: the goats)", "(NP:the goats)", "(NP the goats)", "(NP : the goats)"]
)
def test_a_label_may_be_spelt_in_several_ways(marked):
    sentence = LineReader(brackets=True).read(f"We fed {marked} .")
    assert (" ".join(sentence.tokens), sentence.brackets) == ("We fed the goats .", (("NP", 2, 4),))


@pytest.mark.parametrize("full", [False, True])
def test_a_given_function_tag_comes_back_once(english, full):
    (parse,) = english.parse_all([["We", "left", "."]], brackets=[[("NP-SBJ", 0, 1)]], full=full)
    assert (parse.status, parse.bracketed) == ("parsed", "(TOP (S (NP-SBJ (PRP We)) (VP (VBD left)) (. .)))")


@pytest.mark.parametrize("line", ["TCP/IP I/O", "US/UK EU/NATO", "and/or his/her he/she"])
def test_words_with_slashes_are_not_taken_for_tags(english, line):
    assert english.parse(line).leaves() == line.split()


@pytest.mark.parametrize("text", ["Owls_NNS hunt_VBP ._.", "Owls|NNS hunt|VBP", "Owls\tNNS\nhunt\tVBP"])
def test_tags_in_another_notation_are_refused(cli, small, text):
    code, out, err = cli("parse", small, stdin=text)
    assert (code, out, "line 1: write tagged words as word/TAG" in err) == (2, "", True)


@pytest.mark.parametrize("first", ["Why owls hunt ?", "I don't know , really ."])
def test_a_stray_space_in_the_first_line_does_not_stop_the_rest_being_tokenised(first):
    assert read(first, "Owls hunt, too.")[1] == "Owls hunt , too ."


@pytest.mark.parametrize(
    ("typed", "tokens"),
    [
        ("It is 5.", "It is 5 ."),
        ("Sleep aids recall.12", "Sleep aids recall . 12"),
        ("«Tulips grow.»", "« Tulips grow . »"),
        ("He paid $5", "He paid $ 5"),
        ("the dogs' food", "the dogs ' food"),
    ],
)
def test_lesser_signs_of_typed_text(english, typed, tokens):
    assert english.parse(typed).leaves() == tokens.split()


def test_a_quoted_line_of_chinese_does_not_stop_an_english_text(english):
    found = english.parse_text("It reads:\n\n我们今天去学校，明天回家。\n\nMice hide.", jobs=1)
    assert [each.status for each in found] == ["parsed", "fallback", "parsed"]


@pytest.mark.parametrize(
    "text", ["The temp. was high.", "Wait 5 min. before serving.", "See Thm. 2 here.", "Mr. Im left."]
)
def test_clipped_words_and_names_stay_whole(english, text):
    assert [each.tokens for each in english.sentences(text)] == [(*text[:-1].split(), ".")]
