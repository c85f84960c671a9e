"""Loading a submission, and calling its functions."""
