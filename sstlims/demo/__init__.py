"""A lab full of simulated work, built through the same use cases as real work."""
