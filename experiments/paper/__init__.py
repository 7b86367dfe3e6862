"""The experiments that test the claims of Li, Xu and Zhang's paper on Fair k-Set Selection.

`python -m experiments.paper` runs them, and writes a Markdown page of findings into results/paper. The modules
`families`, `theorems`, `practice` and `structure` define the page's sections, and `page.write_page` assembles them.
"""
