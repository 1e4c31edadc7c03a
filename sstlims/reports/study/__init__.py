"""A validation study in words, as JSON and as a PDF."""
