"""A namespace's rules as data, read from stored JSON or from the text of a form.

`definition` has the classes. `form_fields` and `step_notation` read typed text into them.

A *step* is one line of the rules, such as "lowercase NSS". Its first word names an entry in one of
three catalogues:

- `validators` are tests that a name must pass. `check_digits` does the arithmetic for them.
- `advice` holds tests that give only a warning.
- `transforms` are the equivalence rules, which give a name its canonical spelling.
  `canonicalizer` applies them.
"""
