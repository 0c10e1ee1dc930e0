"""The section ``calibrations``: constants solved for a target beta."""
