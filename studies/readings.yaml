# What the paper leaves open, changed one choice at a time. Every reading is reported.
variants:
  projection: {of: [cde], settings: {rule: projection}} # the autoencoder alone, with no density
  no-jacobian: {of: &models [cde, cde-loss], settings: {jacobian: false}}
  z-scores: {settings: {scaling: standard}} # for the rivals too
  min-max: {settings: {scaling: minmax}}
  robust: {settings: {scaling: robust}}
  rho-0: {of: *models, settings: {rho: 0.0}}
  rho-paper: {of: *models, settings: {rho: 0.05}} # the low end of the paper's range
  mu-paper: {of: *models, settings: {mu: 0.1}} # within the paper's range
  batch-500: {of: *models, settings: {batch_size: 500}} # four times the rows that the rivals see
  free: {of: *models, settings: {coefficients: free}}

tasks:
  imputation:
    like: standard
    seeds: 3
    methods: [vae, realnvp, maf, gf, cde, cde-loss]
    variants: [projection, no-jacobian, z-scores, min-max, rho-0, rho-paper, mu-paper, batch-500, free]
    datasets: {gas: null, musk: null}
  anomaly:
    like: standard
    seeds: 20
    methods: [vae, dagmm, cde, cde-loss]
    variants: [projection, no-jacobian, z-scores, robust, rho-0, rho-paper, mu-paper, batch-500, free]
    datasets: {kddcup99: null, thyroid: null, arrhythmia: null}
