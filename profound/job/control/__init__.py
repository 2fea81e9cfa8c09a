"""The control file `profound.str`, and the frozen RunPlan that it gives."""
