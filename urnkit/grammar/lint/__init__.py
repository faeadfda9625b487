"""Judge a namespace's rules before they are registered: Rules in, findings out.

`check_rules` compiles them, tries the `examples` and runs the `proofs` and the search for a
`lost_equivalence`. `syntax_field` does the same for ABNF found in a template's prose, and
`syntax_agreement` compares that with the rules. `sample_names` generates names that conform.

`letter_case`, `leading_zeros` and `standard_rules` judge a `described_grammar`, which is a grammar
with what its template says. `case_claims` reads the statements on case.
"""
