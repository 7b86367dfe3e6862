"""Rechecks a `Proof`. Nothing here imports a solver or a kernel, or shares its reasoning with one."""
