"""Random variables and fields, limit states and estimators."""
