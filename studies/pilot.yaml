# What the standard suite's settings were chosen on: seeds of their own, and validation rows alone.
# It copies nothing from that suite, so that its results stand when those settings change.
methods:
  random-rho-0: {varies: cde-random-start, settings: {rho: 0.0}}
  random-rho-6: {varies: cde-random-start, settings: {rho: 0.000001}}
  random-rho-5: {varies: cde-random-start, settings: {rho: 0.00001}}
  random-rho-4: {varies: cde-random-start, settings: {rho: 0.0001}}
  cde-small-mu: {varies: cde, settings: {mu: 0.0005}}
  cde-long: {varies: cde, settings: {max_steps: 40000}}
  cde-long-small-mu: {varies: cde-long, settings: {mu: 0.0005}}

tasks:
  imputation:
    seeds: 1
    protocol: {salt: 1, max_test_rows: 500}
    methods: [cde, cde-loss, part-one]
    tune:
      cde: {ascent_steps: [1, 4, 12, 30], jacobian: [true, false]}
      part-one: {scaling: [standard, robust]}
    shared:
      {max_steps: 5000, batch_size: 128, scaling: robust, rank: 20, cutoff: 10, mu: 0.1,
       hidden: [128, 128, 64, 64], latent_dim: 32}
    datasets: {gas: null, musk: null}
  anomaly:
    seeds: 2
    protocol: {salt: 1}
    methods: [vae-tuned, dagmm-tuned, cde-tuned, cde-two-stage-tuned, part-one-tuned]
    tune: # twelve candidates each. The last setting is settled here, and the run's seeds choose the others
      vae-tuned: {scaling: [minmax, standard, robust], learning_rate: [0.003, 0.0007], activation: [tanh, relu]}
      dagmm-tuned: {scaling: [minmax, standard, robust], covariance_weight: [0.005, 0.0], components: [2, 4]}
      cde-tuned: {scaling: [minmax, standard, robust], jacobian: [true, false], mu: [0.005, 0.1]}
      cde-two-stage-tuned:
        {scaling: [minmax, standard, robust], jacobian: [true, false], learning_rate: [0.003, 0.0007]}
      part-one-tuned: {cutoff: [5, 10, 20], jacobian: [true, false], scaling: [standard, robust]}
    shared: {max_steps: 4000, batch_size: 128, activation: tanh, mu: 0.005}
    datasets:
      kddcup99: {shared: {hidden: [60, 30, 20], latent_dim: 10, rho: 0.000001}}
      thyroid:
        shared: {hidden: [12, 4], latent_dim: 2, rho: 0.000001, max_steps: 10000}
        settings: {dagmm: {hidden: [12, 4], latent_dim: 1}}
      arrhythmia:
        shared: {hidden: [64], latent_dim: 32}
        settings: {dagmm: {hidden: [10], latent_dim: 2}}
      kddcup99-rev: {shared: {hidden: [60, 30, 20], latent_dim: 10, rho: 0.000001}}
  sampling:
    seeds: 1
    protocol: {salt: 1, samples: 5000}
    methods: [made, gf, vae, cde, cde-two-stage, cde-r, ae-gmm, ae-gmm-wide, truth,
              random-rho-0, random-rho-6, random-rho-5, random-rho-4]
    tune: # six candidates each
      made: {max_steps: [1000, 4000, 12000], learning_rate: [0.005, 0.002]}
      gf: {max_steps: [1000, 4000, 12000], learning_rate: [0.005, 0.002]}
      vae: {max_steps: [1000, 4000, 12000], learning_rate: [0.003, 0.001]}
      cde: {max_steps: [1000, 4000, 12000], mu: [0.01, 0.003]}
      cde-two-stage: {max_steps: [1000, 4000, 12000], learning_rate: [0.003, 0.001]}
      cde-r: {max_steps: [1000, 4000, 12000], learning_rate: [0.003, 0.001]}
      ae-gmm: {max_steps: [1000, 4000, 12000], learning_rate: [0.003, 0.001]}
      cde-random-start: {} # its variants go by their validation likelihood
    shared: {batch_size: 128, scaling: none, bounded: true, rank: 50, mu: 0.01, rho: 0.000001}
    settings:
      ae-gmm: {components: 50}
      cde-random-start: {max_steps: 12000} # the longest, so that the weights can settle
      gf: {layers: 2, leading_layers: 8, train_front: false, bandwidth: 0.55, minor_temperature: 0.3}
      cde-r:
        {latent_dim: 16, rank: 400, cutoff: 8, activation: relu, code_noise: 0.2, mu: 0.2,
         whiten: false, mask_rate: 0.0, scaling: none, ascent_steps: 0, linear: false, score_steps: 0}
    datasets:
      mnist:
        shared: {hidden: [128, 64], latent_dim: 32}
        settings: {made: {binary: true}}
      fashion-mnist:
        shared: {hidden: [256, 128, 64, 32], latent_dim: 16}
        settings: {cde-random-start: {mu: 0.003}} # as chosen for cde
      mnist-08:
        methods: [cde-f4-k3]
        judge: mnist
        shared: {hidden: [128, 64], latent_dim: 32}
  toys:
    seeds: 1
    protocol: {salt: 1}
    methods: [truth, gaussian, cde, cde-small-mu, cde-long, cde-long-small-mu]
    shared: {max_steps: 14000, batch_size: 256, hidden: [128, 64, 32], latent_dim: 2, mu: 0.002, rho: 0.000001}
    settings: {cde: {patience: 20}}
    datasets: {swiss-roll: null, s-curve: null, fish-bowl: null}
