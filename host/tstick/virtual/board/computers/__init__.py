"""The real computer, as each interpreter sees it."""
