"""What all the readers of files share: the package's own data, and encodings."""
