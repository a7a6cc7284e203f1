"""Who gets which material. It reaches a plan only as lots, links and earliest starts."""
