"""The pluggy specifications, plugin discovery and the built-in plugin."""
