"""The shapes of requests and replies, by the same topics as the views."""
