"""The guided check before a show."""
