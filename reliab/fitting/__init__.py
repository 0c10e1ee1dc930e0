"""Fitting distributions to data: estimators, goodness of fit and extremes."""
