"""The pages on which dead addresses are found and mended."""
