"""IANA's files, in and out."""
