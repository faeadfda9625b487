"""Find the URNs in code, markup or prose, and give each one's position and verdict.

`finder` looks for where a URN starts, and `extent` works out where it ends. `false_alarms`
recognises text that only looks like a name, such as "urn:uuid:{id}".
"""
