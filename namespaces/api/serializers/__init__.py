"""The serializers of the API's requests and replies, in one module for each subject.

Their class names, docstrings and help texts are published in the OpenAPI schema.
"""
