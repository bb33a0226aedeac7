"""Stage 1: reads files, archives and workbooks into grids of text cells."""
