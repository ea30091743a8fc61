"""LAS files."""
