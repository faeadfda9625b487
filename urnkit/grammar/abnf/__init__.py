"""ABNF as text: the text in, a tree of rules and findings out.

`find_in_prose` cuts a grammar out of a template. `tokens` splits its lines, `parse_rules` groups
them into rules, and `parse_elements` turns each right-hand side into a `tree`.
known.abnf holds the rules that need no definition.
"""
