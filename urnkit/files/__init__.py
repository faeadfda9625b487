"""Helpers for reading files.

`encodings` detects a file's text encoding, and `package_data` reads the data files inside urnkit.
"""
