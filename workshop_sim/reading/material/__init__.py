"""Allocates material to orders. Planners see only the resulting lots, links and earliest starts."""
