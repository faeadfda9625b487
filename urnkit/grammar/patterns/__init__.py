"""Write a namespace's grammar as a regular expression and as ABNF, for use in other programs.

`derive` takes the Rules through these steps, and returns a NamePattern:

- `well_formed` narrows the grammar to what RFC 8141 §2 allows in an NSS.
- `disambiguate` rewrites the parts that would make a regex engine backtrack too much.
- `small_counts` splits the repeats whose counts are too large for RE2.
- `backtracking` proves that the result is safe for such an engine.
- `write_regex` and `write_abnf` produce the two texts.

`simplify` and `state_elimination` are helpers that build the expressions.
"""
