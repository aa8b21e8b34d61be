"""The close: judgement, treaties and the last close, applied to fits to give result records."""
