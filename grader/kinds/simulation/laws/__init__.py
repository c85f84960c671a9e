"""The ways in which an author can state the law of a step. Each reads a result as steps, and draws their twins."""
