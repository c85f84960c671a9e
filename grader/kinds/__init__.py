"""The kinds of part. All that depends on a part's kind is asked of the part: see `Part` for the questions."""
