"""The public pages: an HTTP request in, HTML out.

`urls` leads to one module a topic. Each view parses its input with `forms`, calls one function
of the workflow or the grammar, and renders a file of templates/.
"""
