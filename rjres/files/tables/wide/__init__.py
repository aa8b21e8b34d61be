"""Tables with origins down one side and development along the other."""
