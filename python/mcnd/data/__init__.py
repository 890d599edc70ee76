"""Instances, plans and results: values that know of no file format, solver or report."""
