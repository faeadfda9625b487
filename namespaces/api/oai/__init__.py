"""Serve /oai, where other sites harvest the public names with the protocol OAI-PMH 2.0.

`provider` is the view, `arguments` checks a request, and `selection` finds a page of names.
namespaces/lists/files/xml_export.py writes each name's metadata.
"""
