"""The expression language: parsed, never run as Python, and differentiated exactly."""
