"""Runs the five stages over the files of one command."""
