"""The planning board: a local server, and a page on which a planner moves work by hand."""
