"""Judge a namespace's rules before they are registered: Rules in, findings out.

`check_rules` compiles them, tries the `examples` and runs the `proofs`. `syntax_field` does the
same for ABNF found in a template's prose, and `sample_names` generates names that conform.
"""
