"""Results put into a form for their reader. Nothing here computes a figure."""
