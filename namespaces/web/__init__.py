"""The site's pages: an HTTP request in, HTML out.

`urls.py` routes each request to the folder or module for its subject. A view parses its input with
a form, calls one function of a lower layer, and renders a template. The templates of a subject are
in the folder of the same name under templates/.
"""
