"""The warehouse file: its tables, views and seeds, opening it safely, and upgrading it."""
