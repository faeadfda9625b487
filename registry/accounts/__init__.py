"""Accounts and roles, on top of django-allauth."""
