"""What lies behind a fault: its values and their pattern, the last passing set, and the things to check.

Nothing here gives a statistic with an injection left out, or proposes leaving one out.
"""
