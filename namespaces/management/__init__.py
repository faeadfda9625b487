"""The commands about namespaces and URNs, one file each under commands/.

Every command extends the class in `base`, which first runs `database_setup`, or the one in
`reading_only`, which does not.
"""
