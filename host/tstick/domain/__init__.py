"""The words of the field as plain types, which load no heavy library."""
