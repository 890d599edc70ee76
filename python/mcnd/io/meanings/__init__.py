"""What an unread column may mean for the columns that are read, and what follows from it."""
