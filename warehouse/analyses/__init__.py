"""A package for each analysis: its query, and the partitions that a refresh stores. `registry` lists them."""
