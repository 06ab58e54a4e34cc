"""From evidence to failures and lives. Nothing here is stored: it is derived afresh."""
