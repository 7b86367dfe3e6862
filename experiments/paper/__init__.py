"""The study that tests the claims of Li, Xu and Zhang's paper, and writes results/paper.

`python -m experiments.paper` runs it. `page.write_page` writes the page from the `Section`s in `families`, `theorems`,
`practice` and `structure`.
"""
