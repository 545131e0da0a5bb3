"""Arrays to arrays: flatness, landforms, roughness, obstacle wakes and flow."""
