"""Stage 2: finds the tables in a grid, with the layout of each and the meaning of its columns."""
