"""The one picture of a plan that every search works on."""
