"""Index names by their words and their addresses, and find them there.

Indexing would cost more than a write itself, so a write only notes its names in a backlog.

- `indexing` works that backlog off.
- `queries` says what a search matches, once `folding` has removed case and accents.
- `candidates` asks both the index and the backlog, so a search misses no recent write.
"""
