"""Tables in memory: what stages take and give, and what files hold."""
