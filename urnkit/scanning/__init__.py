"""Lint the URNs in a project's files. This is the work behind `urnkit lint`.

sources   lists the files under a folder
ignoring  applies .gitignore and the `exclude` setting
text      decodes each file
problems  reports what is wrong with each URN that urnkit.mentions finds in the text
recorded  compares a URN with a list of recorded names, exported from a site
settings  reads [tool.urnkit] in pyproject.toml
"""
