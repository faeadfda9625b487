"""Read ABNF text into a tree of rules, and report what is wrong with the text.

- `find_in_prose` picks the lines of ABNF out of a template's prose, from the `rule_candidates`.
- `tokens` splits a line into tokens, and `definitions` gathers the tokens of one rule.
- `parse_rules` reads a whole grammar.
- `parse_elements` turns the right-hand side of a rule into the nodes of `tree`.
- `rule_texts` cuts and replaces rules as text, so that their layout and comments survive.

known.abnf holds the rules that a grammar may use without defining them, such as DIGIT.

PyPI has a package named `abnf` that does similar work, but it takes seconds to read a large
grammar. Only the tests use it, to check the results of this one.
"""
