"""Change a registered namespace: its versions, its status and its maintainers.

Only `builtin_nids` and `iana_import` change the text of one of IANA's. `adoption` makes a local
namespace IANA's, and its rules are then changed by `adopted_rules`.
"""
