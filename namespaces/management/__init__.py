"""The commands about namespaces and URNs, one file each under commands/.

Every command extends the class in `base`, or the one in `reading_only`, which changes nothing. The
first asks `creating_sites` whether the `database_contents` let it go on, and then runs
`database_setup`.
"""
