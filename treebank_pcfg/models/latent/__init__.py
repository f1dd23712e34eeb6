"""Latent annotations, learned by splitting and merging (Petrov et al. 2006).

A treebank's categories are too coarse: a subject NP is not like an object NP. This model divides each symbol
into *substates*, such as NP_0 and NP_1, which the trees do not show. Training starts from the unsplit *base*
grammar. Each *cycle* splits every substate in two, fits the probabilities by expectation maximisation (EM),
and merges back the splits that helped least. Parsing sums over the substates, and chooses the tree whose
unsplit rules have the greatest product of posteriors.

``grammar`` and ``rules`` hold the model. ``training`` runs ``estimation/``. ``parser`` runs ``search``, on
``groups`` of sentences where it can, and ``forest`` ranks the trees by ``max_rule``.
Training and parsing share the inside and outside passes in ``chart/``.
``adapting`` adds new trees to a trained model, and ``sampling`` makes up sentences.

Four things differ from the Berkeley parser.

- Spelling counts for every rare word. A log-linear guesser scores unknown words and smooths known ones, and a
  word's substates are smoothed towards those of words with the same shape and suffix.
- Unary chains have any length. The unary rules are put in an order with no cycles. A rule that would close
  one gets a child symbol of its own (``S~``) if it occurs 20 times, and otherwise that child is dropped from
  the training trees.
- Smoothing is always on, and stronger for rare substates.
- EM is sparse. A substate whose posterior at a node falls under 0.0001 is left out there until every fifth
  pass. EM stops early once its gain has peaked and fallen under 0.001 nats a word.

All reported probabilities use a proper lexicon, in which an unknown word is its class. Only the search uses
its full spelling.

A saved parser calls its base grammar the ``skeleton``, and its split grammars the ``refinements``. There are
several of those in a product of grammars.
"""
