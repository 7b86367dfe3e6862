# A CSV table with a row for each instance: file, and optionally options, k, best_known and family.
# Any other key applies to every row, such as gen.k=0.3.
name: cases
function: experiments.plan.files:cases
path: ???
