"""Life cycles, the topology, and the agents of every model."""
