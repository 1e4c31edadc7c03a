"""Tables, the transaction and queries, for SQLite and PostgreSQL alike."""
