"""From a command line to work: config -> typed settings -> specs -> tasks."""
