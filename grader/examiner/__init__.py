"""Marking one student's whole submission, and holding back any zero that lacks evidence."""
