"""What is to be evaluated, in which tasks, and within which memory."""
