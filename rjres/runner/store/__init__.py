"""What a run leaves on disk: the output folder, its manifest, and the jobs as they were run."""
