"""Lower bounds that fkss checks itself, and the rules for when a solver's word counts as one."""
