"""Lint a template: report what is wrong or missing in its fields, as a list of findings.

`check_template` is the entry point. It checks the NID itself, and runs the other modules:

  check_answers       each field has an answer
  check_topics        Syntax and Assignment cover what RFC 8141 §6.4 asks of them
  check_examples      example URNs are well formed, and in the right namespace
  check_syntax        the ABNF in Syntax is valid, and agrees with the rules and the examples
  check_grammar       the grammar agrees with the prose, on letter case for example
  check_references    no obsolete RFC is cited
  check_placeholders  no "TODO" is left inside an answer

`mentioned_urns` finds the example URNs that these checks look at. `copy_cited_grammar` first brings
a grammar that Syntax only refers to into that field.
"""
