"""Soil agents."""
