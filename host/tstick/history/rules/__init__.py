"""What counts as a failure: a file for each step that `judge` takes."""
