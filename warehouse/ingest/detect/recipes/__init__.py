"""Recipes: small TOML files that say how to know a kind of file, and what its parts mean.

`language` reads a recipe, `recognise` finds the one that fits a grid, `blocks` cuts the grid into tables, `headings`
says what each of their columns means, `reshape` gathers the figures into rows of a layout, and `gaps` drops the rows
that say nothing.
"""
