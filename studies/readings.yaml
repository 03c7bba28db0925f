# What the paper leaves open and `tune` does not cover, changed one choice at a time.
variants:
  projection: {of: [cde], settings: {rule: projection}} # the autoencoder alone, with no density
  z-scores: {of: [cde, cde-loss], settings: {scaling: standard}}
  min-max: {of: [cde, cde-loss], settings: {scaling: minmax}}
  rho-0: {of: [cde, cde-loss], settings: {rho: 0.0}}
  rho-paper: {of: [cde, cde-loss], settings: {rho: 0.05}} # the low end of the paper's range
  batch-500: {of: [cde, cde-loss], settings: {batch_size: 500}} # four times the rows that the rivals see
  free: {of: [cde, cde-loss], settings: {coefficients: free}}

tasks:
  imputation:
    like: standard
    seeds: 3
    methods: [vae, realnvp, maf, gf, cde, cde-loss]
    variants: [projection, z-scores, min-max, rho-paper, free]
    datasets: {gas: null}
  anomaly: # with fixed settings
    like: standard
    seeds: 20
    methods: [vae, dagmm, cde, cde-loss]
    variants: [projection, rho-0, rho-paper, batch-500, free]
    datasets: {kddcup99: null, thyroid: null, arrhythmia: null}
