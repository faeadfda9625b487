"""The commands that run the site as a whole: serve, work, demo, add_user, backup and restore.

The commands about namespaces and URNs are in namespaces/management.
"""
