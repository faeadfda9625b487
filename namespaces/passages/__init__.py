"""`finding` finds a passage in a text, and `columns` says which columns can hold one."""
