"""The graph of a plan, which every search works on."""
