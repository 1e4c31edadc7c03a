"""Trends and the state of each system, from signed results alone. Nothing here reads a trace or an original file."""
