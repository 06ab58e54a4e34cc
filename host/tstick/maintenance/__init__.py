"""The maintenance record: what people know that no stick logged."""
