"""Studies of many runs: sweeps, calibration and sensitivity."""
