"""The evidence for a bound, and the code that checks it without any solver.

- `certificate.Certificate` holds the LP's duals, which prove a lower bound by one sparse product.
- `checker.proof.Proof` holds any argument that the checker accepts, such as cuts and search trees.
- `trust` names the ways in which a bound can be known, and says when the bound of CP-SAT or HiGHS is accepted.
"""
