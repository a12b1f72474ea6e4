"""Running a real trial: from its cohorts to a recommendation."""
