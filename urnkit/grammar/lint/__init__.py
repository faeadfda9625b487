"""Find faults in a namespace's rules and in the ABNF of its template, before it is registered.

`check_rules` is the entry point for the machine-readable rules. It tries the `examples`, runs the
`proofs` and looks for a `lost_equivalence`. `syntax_field` lints ABNF that stands in the template's
prose, and `syntax_agreement` compares that ABNF with the rules.

`letter_case`, `leading_zeros` and `standard_rules` warn where a grammar probably does not say what
its author means. They work on a `described_grammar`, which is a grammar together with its
template's sentences. `case_claims` reads the sentences about letter case.

`sample_names` generates names from a grammar.
"""
