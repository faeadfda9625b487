"""A branch's statistics. `counting` counts resolutions, and `report` gathers all the figures."""
