"""The names of the facts that a table keeps for the entries that read it. They are stored."""

#: How long one row of block extremes lasts, or one observation of a fit.
BLOCK_SECONDS = "block_seconds"
#: The block that the numbers in a fit's tables are for, if they are for one.
FIT_BLOCK = "fit_block_seconds"
#: The time that a table's ``beta`` and ``pf`` refer to.
PERIOD = "period_years"
#: The same for each column of betas that the user has made.
COLUMN_PERIODS = "column_years"
#: An analysis's methods, in the order of the study.
METHODS = "methods"
#: The columns that were kept only to cast doubt on rows. A join does not match on them.
UNASKED = "unasked"
#: The columns of which a ``where`` has left one value, with that value.
PICKED = "picked"
#: The columns of labels whose rows a fit has taken together, with the labels.
POOLED = "pooled"
#: Whether a fit's values were aggregated as minima.
OF_MINIMA = "of_minima"
#: Whether they are the peaks of storms, so that its block is only the step of their record.
OF_STORMS = "of_storms"
#: For each table whose rows a join has repeated, the columns that came from it.
REPEATED = "repeated"
#: The columns whose input has said that none of their values is a code for a missing one.
WITHOUT_CODES = "without_codes"
#: Whether a fit that states no block takes that of the table.
GIVES_BLOCK = "gives_block"
#: For storm peaks: the columns that tell their records apart, and the parts of one.
RECORDS, PARTS = "records", "parts"
#: The least time step of those records.
STEP_SECONDS = "step_seconds"
#: For a table of runs: the names of the numbers and of the words that each solver was given.
SOLVER_INPUTS = "solver_inputs"
#: The names of the parameters that a fit has held.
FIXED = "fixed"
#: Whether a fit is predictive, if it says so either way.
PREDICTIVE = "predictive"
#: By row of a predictive fit, the tables of a family that has no formula for its prediction.
PREDICTIVE_TABLES = "predictive_tables"
#: The columns whose unit differs by row, and is that which the column ``unit`` names.
IN_ROWS_UNIT = "in_rows_unit"
