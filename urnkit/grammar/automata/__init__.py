"""Build, match and compare regular languages. This package knows nothing of ABNF.

- `alphabet` defines the symbols, and `expression` the trees that are built over them.
- `recursion` turns a rule that uses itself into a repetition.
- `re2_pattern` matches a string against an expression quickly.
- `automaton` turns an expression into states, and `search` walks them to prove something or to
  find a counterexample.
- `budget` limits the work that any of these may do.

PyPI's `interegular` does similar work, but is not used because its work cannot be limited.
"""
