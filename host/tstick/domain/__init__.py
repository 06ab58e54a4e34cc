"""The words of the field as plain types. Nothing here does I/O or loads a heavy library."""
