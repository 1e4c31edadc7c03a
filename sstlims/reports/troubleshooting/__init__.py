"""A set's troubleshooting as values and words, which the terminal, the browser and the PDF share; and the PDF."""
