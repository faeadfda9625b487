"""Change the site's own logo and texts, such as its privacy notice.

`logo` checks an uploaded image, and `profile` saves the changes.
"""
