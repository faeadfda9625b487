"""The pages about single names. `name_page` shows a name, and `name_actions` adds or changes it."""
