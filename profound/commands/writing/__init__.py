"""What the commands that change the archive share: lock it, work gauge by gauge, and publish."""
