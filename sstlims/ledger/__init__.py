"""Canonical bytes, keys, the chain, checkpoints and their verification. No SQL and no files."""
