"""The commands that run the site: serve, work, demo, add_user, backup, restore and resume.

The commands about namespaces and names, and the base classes, are in namespaces/management.
"""
