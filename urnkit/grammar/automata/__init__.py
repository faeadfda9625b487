"""Regular languages, with no knowledge of ABNF: an expression in, a match or a witness out.

An `expression` is built over the `alphabet`, with `recursion` solved. `re2_pattern` matches it
quickly, and `automaton` walks its states for proofs. All of it is paid for from a `budget`.
"""
