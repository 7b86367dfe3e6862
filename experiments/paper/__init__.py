"""The study of the paper's claims: its figures, its tables and its page."""
