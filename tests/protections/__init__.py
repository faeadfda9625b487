"""What every feature inherits. Each test here derives its cases from the routes or the models."""
