"""What every study uses: a pure function ``run(entry, context) -> tables`` for each section.

A stage binds the names, calls the mathematics, and makes the table. It must also work on tables
without rows, since that is how the pipeline learns its columns in advance.
"""
