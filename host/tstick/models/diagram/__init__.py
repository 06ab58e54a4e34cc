"""Solving a reliability block diagram."""
