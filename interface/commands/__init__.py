"""One module per command. Each has a function `command` and imports the engine only inside it."""
