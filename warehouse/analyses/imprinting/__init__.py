"""Imprinting from the subtypes that circulated in a region."""
