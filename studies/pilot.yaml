# What the standard suite's settings were chosen on: seeds of their own, and validation rows alone.
# It copies nothing from that suite, so that its results stand when those settings change.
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
    methods: [made, gf, vae, cde, cde-two-stage, cde-r, ae-gmm, ae-gmm-wide]
    tune: # six candidates each
      made: {max_steps: [1000, 4000, 12000], learning_rate: [0.005, 0.002]}
      gf: {max_steps: [1000, 4000, 12000], learning_rate: [0.005, 0.002]}
      vae: {max_steps: [1000, 4000, 12000], learning_rate: [0.003, 0.001]}
      cde: {max_steps: [1000, 4000, 12000], mu: [0.01, 0.003]}
      cde-two-stage: {max_steps: [1000, 4000, 12000], learning_rate: [0.003, 0.001]}
      cde-r: {max_steps: [1000, 4000, 12000], learning_rate: [0.003, 0.001]}
      ae-gmm: {max_steps: [1000, 4000, 12000], learning_rate: [0.003, 0.001]}
    shared: {batch_size: 128, scaling: none, bounded: true, rank: 50, mu: 0.01, rho: 0.000001}
    settings:
      ae-gmm: {components: 50}
      gf: {layers: 2, leading_layers: 8, train_front: false, bandwidth: 0.55, minor_temperature: 0.3}
      cde-r:
        {latent_dim: 16, rank: 400, cutoff: 8, activation: relu, code_noise: 0.2, mu: 0.2,
         whiten: false, mask_rate: 0.0, scaling: none, ascent_steps: 0, linear: false, score_steps: 0}
    datasets:
      mnist:
        shared: {hidden: [128, 64], latent_dim: 32}
        settings: {made: {binary: true}}
      fashion-mnist: {shared: {hidden: [256, 128, 64, 32], latent_dim: 16}}
      mnist-08:
        methods: [cde-f4-k3]
        judge: mnist
        shared: {hidden: [128, 64], latent_dim: 32}
