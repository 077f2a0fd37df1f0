"""Weather, management, and soil physics and chemistry as pure functions."""
