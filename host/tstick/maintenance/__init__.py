"""The maintenance record: entering, importing and exporting what people know."""
