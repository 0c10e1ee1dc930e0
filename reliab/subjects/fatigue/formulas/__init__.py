"""Fatigue of welded joints at sea: spectra, S-N damage, life, crack growth and inspection."""
