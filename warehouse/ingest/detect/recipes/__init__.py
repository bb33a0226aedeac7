"""Reads files by recipes: small TOML files that identify a kind of file, and say what its cells mean.

`parsing` reads a recipe, `recognise` finds the one that fits a grid, `blocks` cuts the grid into tables, `headings`
says what each of their columns means, `reshape` gathers the figures into rows of a layout, `redundant_rows` drops
those that add nothing, and `output` builds the tables.
"""
