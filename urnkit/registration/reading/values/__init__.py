"""Read a template's short values out of the words around them: NID, version, date and title."""
