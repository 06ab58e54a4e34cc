"""From a model file to a model that can be solved."""
