"""Weeks whose count is unusually high."""
