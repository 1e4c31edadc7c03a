"""Cases for the calculations. No expected value here is taken from the engine."""
