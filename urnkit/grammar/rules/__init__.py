"""A namespace's rules as data, read from stored JSON or from the text of a form.

`definition` has the classes, and `form_fields` and `step_notation` read typed text into them. A
*step* is one line of the rules, such as "lowercase NSS". Its first word names an entry in one of
three catalogues: `validators`, `advice` or `transforms`. `check_digits` does the arithmetic for the
validators.
"""
