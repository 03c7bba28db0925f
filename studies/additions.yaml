# Rows that the standard suite's published tables lack, on its splits and with fewer seeds.
methods:
  cde-r-task-scaling: {like: cde-r, shares: [max_steps, batch_size, bounded, scaling]}
  made-linked: {varies: made, settings: {links: 32}} # direct connections, reaching the pixel above

tasks:
  imputation:
    like: standard
    seeds: 1
    methods: [cde-loss, cde-r, forest]
    settings:
      forest: {most_rows: 5000, predictors: 30, trees: 10, leaf: 3}
  anomaly:
    like: standard
    seeds: 3
    methods: [cde-loss, cde-r, cde-r-task-scaling, maf, ae-gmm, gaussian]
    settings:
      cde-r-task-scaling: {ascent_steps: 0}
      gaussian: {scaling: minmax}
  sampling:
    like: standard
    methods: [made-linked]
    datasets: {mnist: null}
  adbench:
    like: standard
    seeds: 1
    methods: [cde-r, maf, ae-gmm, gaussian]
