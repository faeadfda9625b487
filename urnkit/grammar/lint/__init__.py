"""Find faults in a namespace's rules and in the ABNF of its template, before it is registered.

These modules check the machine-readable rules:

- `check_rules` is the entry point, and calls the next four.
- `examples` tries the registrant's examples and counterexamples.
- `proofs` proves that the grammar keeps to RFC 8141.
- `lost_names` proves that a revision loses no names.
- `lost_equivalence` looks for equivalent names that a revision would make different.

These modules check the template's prose and the ABNF in it:

- `syntax_field` lints the ABNF in the Syntax field.
- `syntax_agreement` compares that ABNF with the machine-readable rules.
- `letter_case`, `leading_zeros` and `standard_rules` warn where a grammar probably does not say
  what its author means.

The rest are helpers. `described_grammar` pairs a grammar with the sentences that describe it,
`case_claims` and `case_wordings` read the sentences about letter case, and `sample_names` generates
names from a grammar. `written_grammars` compiles the ABNF in Syntax, and `syntax_prose` reads the
words around that ABNF.
"""
