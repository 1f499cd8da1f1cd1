# One lost job does not stop the others, and the next run redoes it unasked.
keep-going: true
rerun-incomplete: true
