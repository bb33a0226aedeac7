"""Parses the text of a cell into a value, with a module for each kind of value.

A parser sees each distinct text of a column once. It raises ValueError with a sentence that follows the quoted value.
"""
