"""Sunflower, after SUNFLO (Casadebaig et al. 2011)."""
