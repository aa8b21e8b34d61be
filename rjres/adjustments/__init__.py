"""What lies between a model and the reported reserve: exposure, judgement and reinsurance."""
