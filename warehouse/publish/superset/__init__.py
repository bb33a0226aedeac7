"""The Superset dashboard that ships with teiten. Each SQL file here is one of its datasets, for PostgreSQL."""
