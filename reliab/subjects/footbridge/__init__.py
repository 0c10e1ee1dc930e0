"""Footbridge."""
