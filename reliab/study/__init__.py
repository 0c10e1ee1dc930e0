"""The study file: its syntax, its schema and the dependencies among its entries."""
