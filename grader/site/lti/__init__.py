"""LTI 1.3: launches, deep links, the roster and marks back."""
