"""The pages, each a module of routes beside the template of its name."""
