"""Talking to a stick: finding it, the links to it, and what is done over them."""
