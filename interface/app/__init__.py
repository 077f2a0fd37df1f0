"""The classroom app. Only `page` and `server` need Solara."""
