"""Weeks, regions, ages and populations, and how people spell them."""
