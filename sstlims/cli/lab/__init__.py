"""The commands that work in a lab. Like all commands, they import the layers below inside their functions."""
