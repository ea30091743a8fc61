"""Closures, rock volumes and hydrocarbons in place."""
