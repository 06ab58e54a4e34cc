"""The workbench: the product in a browser."""
