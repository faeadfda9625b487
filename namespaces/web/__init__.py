"""The site's pages: an HTTP request in, HTML out.

`urls` leads to one folder or module a subject. Each view parses its input with a form, calls one
function of a lower layer, and renders a file from the folder of the same name in templates/.
"""
