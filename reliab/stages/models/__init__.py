"""The models of the ``derived`` section.

A model is one module. It holds a subclass of ``Entry`` with the model's keys, and
``run(entry, context)``, which turns tables into arrays for the mathematics and back.
"""

MODELS = {
    "table": "reliab.stages.models.table:TableModel",
}
