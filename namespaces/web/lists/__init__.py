"""The pages on which a file of names, such as a spreadsheet, is uploaded, previewed and loaded."""
