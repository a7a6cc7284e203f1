"""One machine with changeovers, whose orders are single operations that are all ready now."""
