"""The warehouse file and what it holds: tables, views and seeds, and how a file is brought up to date with them."""
