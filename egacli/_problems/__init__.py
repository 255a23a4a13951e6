"""The kinds of problem, their answers, and their generators."""
