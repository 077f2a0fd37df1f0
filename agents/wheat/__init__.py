"""APSIM-Wheat 7.5, with three leaf models and four rules for tillering."""
