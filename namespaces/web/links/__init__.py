"""The pages on which dead addresses are found and mended, and a branch's figures."""
