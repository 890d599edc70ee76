"""What can be said about a plan or an instance with no solver."""
