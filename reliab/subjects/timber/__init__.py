"""Timber."""
