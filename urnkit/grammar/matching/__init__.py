"""Compile a namespace's Rules into a Matcher, which judges an NSS.

`compiler` turns the ABNF into one regular expression, in three steps:

- `rule_expansion` replaces each reference to a rule by what that rule matches.
- `whole_urn_grammars` cuts out the NSS, if the grammar describes the whole URN.
- `named_parts` chooses the rules whose text a match should capture.

`matcher` adds the validators (tests that give errors), the advice (tests that give warnings) and
the transforms (equivalence rules). `mismatch_messages` explains a failed match, and `widening`
makes a grammar match the canonical forms of its names too.
"""
