"""The weekly series of each disease and region, which every method of early warning reads."""
