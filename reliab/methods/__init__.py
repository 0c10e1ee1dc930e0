"""Methods that turn a batch of problems into failure probabilities."""
