"""The serializers of the API's requests and replies, in modules named as those of the views.

Their class names, docstrings and help texts are published in the OpenAPI schema.
"""
