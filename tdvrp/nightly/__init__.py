"""Planning one depot-day, which days are due, and the queue."""
