"""General reliability models, which know nothing of the store."""
