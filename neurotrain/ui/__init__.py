"""The window, theme, widgets and screens."""
