"""Carries out tasks on a Slurm cluster."""
