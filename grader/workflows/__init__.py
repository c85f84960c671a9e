"""Everything that changes a course folder."""
