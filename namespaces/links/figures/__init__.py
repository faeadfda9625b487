"""A branch in figures. `counting` counts resolutions, and `report` gathers all the figures."""
