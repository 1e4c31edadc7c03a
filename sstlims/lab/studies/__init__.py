"""Validation studies that are made from stored results, and are signed as they are."""
