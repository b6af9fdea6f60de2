"""Protocols, translations, shaders, templates and word lists. Installed as `neurotrain_assets`."""
