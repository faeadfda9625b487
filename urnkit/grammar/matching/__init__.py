"""Compile a namespace's rules: Rules in, a Matcher out.

`compiler` runs `rule_expansion`, then `whole_urn_grammars` to cut out the NSS, then `named_parts`.
`matcher` adds the validators and transforms, and asks `mismatch_messages` why a name failed.
"""
