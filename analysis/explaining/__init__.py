"""Organs that account for themselves: their lives, their reasons, and their answer to a treatment."""
