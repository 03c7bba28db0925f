# The paper read literally, beside our reading of it and a control that learns nothing. The networks, μ, ρ, F, K
# and the steps are those of CDE in the standard suite, and all three readings get the same tuning.
methods:
  literal-linear:
    class: baselines.literal.LiteralCDE
    shares: [max_steps, batch_size, scaling, bounded, hidden, latent_dim, activation, rank, cutoff, mu, rho]
    settings: {code: linear, rank: 10, cutoff: 5, mu: 0.1, rho: 0.0001, learning_rate: 0.003}
  literal-minmax: {varies: literal-linear, settings: {code: minmax}}
  untrained-tuned: {varies: cde-tuned, settings: {max_steps: 0}}

tasks:
  imputation:
    like: standard
    seeds: 3
    methods: [cde, literal-linear, literal-minmax, median]
    tune: {literal-linear: {ascent_steps: [1, 4, 12, 30]}}
    datasets: {gas: null}
  anomaly:
    seeds: 3
    protocol: {salt: 2026}
    methods: [cde-tuned, literal-linear, literal-minmax, untrained-tuned]
    tune: # three fits each
      cde-tuned: {scaling: [minmax, standard, robust], jacobian: [true, false]}
      literal-linear: {scaling: [minmax, standard, robust]} # it has no Jacobian to leave out
    shared:
      {max_steps: 10000, batch_size: 128, scaling: minmax, activation: tanh, mu: 0.005, hidden: [12, 4],
       latent_dim: 2, rho: 0.000001}
    datasets: {thyroid: null}
  sampling:
    like: standard
    seeds: 3
    methods: [cde-f4-k3, literal-linear, literal-minmax]
    settings: {literal-linear: {rank: 4, cutoff: 3}}
    datasets:
      mnist: {methods: []} # for its feature extractor
      mnist-08: {seeds: 3}
