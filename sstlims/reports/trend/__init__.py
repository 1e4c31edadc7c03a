"""A trend as values, words and charts, which the terminal, the browser and the PDF share; and the PDF itself."""
