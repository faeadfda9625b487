"""Index names by their words and their addresses, and find them there.

A write only notes its names in a backlog, since indexing would cost more than the write itself.
`indexing` works that backlog off. `queries` says what a search matches, in text that `folding` has
made plain. `candidates` asks both the index and the backlog, so it misses no recent write.
"""
