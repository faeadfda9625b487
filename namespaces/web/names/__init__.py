"""The pages of branches and names.

`branch_page` and `name_page` show one. Their buttons lead to the forms of `name_actions`,
`upload`, `delegation` and `branch_upkeep`, which all run through `form_page`.
"""
