# What each part of cde-r is worth, on development sets.
methods:
  no-residual: {like: cde-r, settings: {residual: false}}
  no-mask: {like: cde-r, settings: {mask_rate: 0.0}} # no cells hidden in training
  no-noise: {like: cde-r, settings: {code_noise: 0.0}} # no noise on the code
  no-whitening: {like: cde-r, settings: {whiten: false}} # the code is only standardised
  whitened: {like: cde-r, settings: {whiten: true}} # for images, where it is off
  no-ascent: {like: cde-r, settings: {ascent_steps: 0}} # imputes in one pass
  no-linear: {like: cde-r, settings: {linear: false}} # no linear guess in imputation
  one-covariance: {like: cde-r, settings: {by_component: false}} # one residual covariance
  one-member: {like: cde-r, settings: {members: 1}} # no averaging on small tables
  z-scores: {like: cde-r, settings: {scaling: standard}} # tails left as they are
  free-coefficients: {like: cde-r, settings: {coefficients: free}} # the paper's literal form

tasks:
  adbench:
    seeds: 2
    methods: [cde-r, no-residual, no-mask, no-noise, no-whitening, one-covariance, z-scores, free-coefficients]
    shared: {max_steps: 600, batch_size: 128}
    datasets:
      adbench-cardio: {also: [one-member]}
      adbench-fault: {also: [one-member]}
      adbench-magic-gamma: null
      adbench-vowels: {also: [one-member]}
      adbench-wilt: null
  adbench-imputation:
    seeds: 1
    methods: [cde-r, no-residual, no-mask, no-noise, no-whitening, no-ascent, no-linear, one-covariance, one-member, z-scores, free-coefficients]
    protocol: {max_test_rows: 2000}
    shared: {max_steps: 600, batch_size: 128}
    datasets:
      adbench-cardio: null
      adbench-fault: null
      adbench-magic-gamma: null
      adbench-vowels: null
      adbench-wilt: null
      adbench-wpbc: null
  sampling:
    seeds: 1
    methods: [cde-r, no-noise, whitened]
    shared: {max_steps: 2000, batch_size: 128, bounded: true}
    settings:
      cde-r: &images
        {latent_dim: 16, rank: 400, cutoff: 8, activation: relu, code_noise: 0.2, mu: 0.2,
         whiten: false, mask_rate: 0.0, learning_rate: 0.003, scaling: none, ascent_steps: 0}
      no-noise: {<<: *images, code_noise: 0.0}
      whitened: {<<: *images, whiten: true}
    datasets: {mnist: null}
