"""Epidemic and intensity thresholds by the Moving Epidemic Method."""
