"""The commands about namespaces and names, one file each under commands/.

Every command extends a class in `base`, which prepares the database before the command runs:

- `database_contents` finds out whether the database is empty, ours, or another program's.
- `creating_sites` decides whether this command may set up an empty one.
- `database_setup` migrates it.

A command that must change nothing, not even by migrating, extends the class in `reading_only`.
`import_choices` and `import_advice` hold the options and the advice of `import_names`.
"""
