"""A namespace's rules as data, from stored JSON or from the text of a form.

`form_fields` and `step_notation` read what was typed into the classes of `definition`. A step
names an entry of `validators`, `advice` or `transforms`. `check_digits` does the arithmetic.
"""
