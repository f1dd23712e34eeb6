"""One module for each reader that ``scripts/fuzz`` tries.

A module has ``seeds()``, which returns sound files as bytes, and ``check(path, rng)``, which reads one
damaged file and asserts what should hold of the result. It may have a ``SUFFIX`` for the file's name, and
a ``mutate(data, rng)`` in place of the one in ``mutation``.
"""
