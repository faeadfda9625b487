"""What every writer must know of passages that are taken down. The takedown itself lies above.

`finding` finds a passage in a text, and `columns` says which columns can hold one. `memory`
recognises a passage that was taken down without storing it, and refuses its return.
"""
