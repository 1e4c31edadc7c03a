"""Figures against limits, and the rules that apply to every set."""
