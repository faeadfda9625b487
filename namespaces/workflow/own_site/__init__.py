"""What the operator says of the site. `logo` checks an image, and `profile` saves the changes."""
