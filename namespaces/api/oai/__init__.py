"""/oai: the public names, for harvesters of OAI-PMH 2.0.

`provider` has the verbs, `arguments` checks a request, and `selection` finds a page of names.
lists/files/xml_export.py writes their metadata.
"""
