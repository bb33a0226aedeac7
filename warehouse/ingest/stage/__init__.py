"""Stage 3: parses the data rows of each table into typed rows in a scratch database."""
