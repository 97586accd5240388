"""The Icon debug adapter."""
