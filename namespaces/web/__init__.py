"""Public pages: each view parses its input, calls one function and renders."""
