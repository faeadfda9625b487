"""The pages of a branch. `branch_page` shows one, and `delegation` and `upkeep` change it."""
