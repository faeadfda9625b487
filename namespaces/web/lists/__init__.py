"""The pages on which a list is uploaded, previewed and loaded."""
