"""A package for each analysis: its SQL, its query, and the parts of it that a refresh stores."""
