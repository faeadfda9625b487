"""The pages of lists. `upload` loads one, and `batches` undoes that."""
