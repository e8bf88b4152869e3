"""What every reader shares: the request, the values as read, and their meaning."""
