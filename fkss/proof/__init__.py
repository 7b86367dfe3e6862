"""The evidence for a bound, and the code that checks it without any solver.

- `certificate.Certificate` holds the LP's duals, which prove a lower bound by one matrix-vector product.
- `checker.proof.Proof` holds any argument that the checker accepts, such as cuts and search trees.
- `trust` names the grounds for believing a bound, and says when a bound from CP-SAT or HiGHS is accepted unchecked.
"""
