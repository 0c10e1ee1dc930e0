"""The input formats.

A format is one module. It holds a subclass of ``Input`` with the format's keys, and
``read(entry, name, path)``, which yields one file's rows a piece at a time. A piece maps "" to
rows of the main table, and other names to rows of side tables.
"""

FORMATS = {
    "table": "reliab.files.table_format:TableInput",
    "wim": "reliab.subjects.traffic.formats.wim:WimInput",
    "scatter": "reliab.subjects.fatigue.formats.scatter:ScatterInput",
}
