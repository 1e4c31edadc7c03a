"""System suitability for GMP chromatography."""
