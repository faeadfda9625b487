"""Write a namespace's grammar for other languages: Rules in, a NamePattern out.

`derive` runs the steps. `well_formed` narrows the grammar to what §2 allows. `backtracking` proves
that an expression is safe for a backtracking engine, and `disambiguate` rewrites the parts that are
not, by `state_elimination`. All of them build with `simplify`. `write_regex` and `write_abnf` then
give the texts.
"""
