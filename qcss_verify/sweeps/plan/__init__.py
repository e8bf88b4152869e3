"""What a sweep is asked to do, and the cases that this stands for."""
