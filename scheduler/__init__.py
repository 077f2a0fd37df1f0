"""Scenarios, the simulation and its stages, the ledger and the recorder."""
