"""Record names, and change them.

`rows` checks what is said of a name, `batches` decides its outcome, and `storage` stores it.
`minting` makes the rows from `mint_patterns`. `loading` takes them from a file, and `uploads` does
that as a job. `single_names` holds what is done to one name at a time.
"""
