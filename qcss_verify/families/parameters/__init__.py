"""The parameters that families take, and the rules that they must meet."""
