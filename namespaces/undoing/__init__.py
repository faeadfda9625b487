"""Undo a batch: take back what one import, harvest, hand-over or move of addresses changed.

Start with `undo_batch`. It asks `old_values` what to write back to each name. `declared_columns`
removes the columns that an import added, and `moves` ends the rules that a move left.
"""
