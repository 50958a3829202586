"""The server and the clients of the soak."""
