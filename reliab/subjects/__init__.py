"""The kinds of structure that reliab knows, each in a package of the same shape."""
