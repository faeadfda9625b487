"""Turn a person's text into HTML in which it stays text."""
