"""Variograms, kriging, and maps that can be drawn at random from their errors."""
