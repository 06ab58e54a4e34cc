"""The command line, which holds no rule of its own."""
