"""The pages of a branch, which is the part of a namespace whose names begin with one prefix.

- `branch_page` shows a branch and its names to anyone.
- `delegation` opens a branch for other people, and `taking_back` takes it back.
- `asking_for_names` lets people ask for a name, and `requests` lets maintainers answer.
- `upkeep`, `columns` and `grammar` are where its maintainers change it.
"""
