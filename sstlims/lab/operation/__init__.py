"""Looking after a lab as a whole: backup, restore, schema upgrade and PostgreSQL."""
