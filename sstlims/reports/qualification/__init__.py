"""The report of a self-qualification."""
