"""IFRS 17's liability for incurred claims, and the reinsurance held against it."""
