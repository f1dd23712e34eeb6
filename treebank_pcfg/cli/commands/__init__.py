"""One module for each command.

A module's name is the command's and its docstring the help. It has ``add_arguments(parser)`` and
``run(args)``, which may return an exit code. A command with a syntax of its own has ``main(argv)``
instead. Every module is imported for ``--help``, so heavy imports belong inside the functions.
"""
