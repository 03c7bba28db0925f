# What each part of cde-r is worth, on development sets. A variant changes one thing of the method that it varies.
methods:
  all-parts: # every part that a score can use, whether or not the default has it
    varies: cde-r
    settings:
      {mask_rate: 0.1, code_noise: 0.1, whiten: true, by_component: true, members: 1, scaling: robust,
       ascent_steps: 0, linear: false}
  no-residual: {varies: all-parts, settings: {rule: code}} # the same fit, scored by its code alone
  no-mask: {varies: all-parts, settings: {mask_rate: 0.0}} # no cells hidden in training
  no-noise: {varies: all-parts, settings: {code_noise: 0.0}}
  no-whitening: {varies: all-parts, settings: {whiten: false}} # the code is only standardised
  one-covariance: {varies: all-parts, settings: {by_component: false}} # for all components' residuals
  three-members: {varies: all-parts, settings: {members: 3}} # they share the steps
  z-scores: {varies: all-parts, settings: {scaling: standard}} # tails left as they are
  free-coefficients: {varies: all-parts, settings: {coefficients: free}} # the paper's literal form

  no-extras: {varies: cde-r, settings: {whiten: false, by_component: false, members: 1}} # three at once
  no-linear: {varies: cde-r, settings: {linear: false}}
  no-cells: {varies: cde-r, settings: {cell_steps: 0, ascent_steps: 0}} # the default has no ascent either
  no-cells-no-mask: {varies: no-cells, settings: {mask_rate: 0.0}}
  no-cells-ascent: {varies: no-cells, settings: {ascent_steps: 12}}

tasks:
  adbench:
    like: standard
    protocol: {salt: null} # its own seeds
    seeds: 2
    methods:
      [all-parts, no-residual, no-mask, no-noise, no-whitening, one-covariance, three-members, z-scores,
       free-coefficients, cde-r, no-extras]
    datasets:
      {adbench-breastw: null, adbench-cardio: null, adbench-fault: null, adbench-hepatitis: null,
       adbench-letter: null, adbench-magic-gamma: null, adbench-spambase: null, adbench-vowels: null,
       adbench-wilt: null, adbench-wpbc: null}
  missingness:
    seeds: 1
    methods: [cde-r, no-linear, no-cells, no-cells-no-mask, no-cells-ascent]
    protocol: {mechanisms: 1}
    shared: {max_steps: 1000}
    settings: {cde-r: {score_steps: 0}} # nothing is scored here
    datasets: {rdatasets-credit: null, rdatasets-wage: null, adbench-cardio: null, adbench-vowels: null}
  synthesis:
    seeds: 1
    methods: [cde-r, no-cells]
    shared: {max_steps: 1000}
    settings: {cde-r: {score_steps: 0}} # nothing is scored here
    datasets: {rdatasets-credit: null, rdatasets-wage: null, adbench-cardio: null, adbench-vowels: null}
