"""The format module that Django reads to write dates and times on pages."""
