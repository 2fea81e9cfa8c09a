"""What a job asks for: its control file, its settings, and the plans that follow from both."""
