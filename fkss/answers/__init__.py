"""What happens to an answer after solving: it is saved, verified, explained, drawn and handed out."""
