"""The use cases, and the only writer. Each is handed its transaction and the person who acts."""
