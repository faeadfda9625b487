"""Judge what a template says: a Template in, findings out.

`check_template` checks the NID, runs `check_answers`, `check_topics` and `check_examples`, which
takes its examples from `mentioned_urns`, and hands any ABNF to urnkit.grammar.
`check_grammar`, `check_references` and `check_placeholders` add what a reviewer would say.
"""
