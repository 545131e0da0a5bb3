"""Terrain analysis on arrays: flatness, landforms, roughness, obstacle wakes and flow."""
