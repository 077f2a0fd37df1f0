"""The plant and its soil as strokes through time, which the report, the app and the animation all paint."""
