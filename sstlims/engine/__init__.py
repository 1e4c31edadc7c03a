"""Traces and a method in, figures and a verdict out. No I/O and no clock."""
