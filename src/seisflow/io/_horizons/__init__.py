"""Horizons, as columns, grids and card images."""
