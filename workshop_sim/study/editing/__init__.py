"""Changes on top of a scenario: a planner's edits, and what `what_if` tries."""
