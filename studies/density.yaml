# One frozen code of the paper's model, and five densities fitted to it.
methods:
  code-fourier:
    class: baselines.frozen_code.FrozenCode
    shares: [max_steps, batch_size, scaling, bounded, hidden, latent_dim, activation, rank, cutoff, mu, rho]
    settings: {residual: false, rank: 10, cutoff: 5, mu: 0.1, rho: 0.000001, learning_rate: 0.003}
  code-rank-1: {varies: code-fourier, settings: {head: rank-1}}
  code-diagonal: {varies: code-fourier, settings: {head: diagonal}} # Gaussian mixtures with as many parameters
  code-full: {varies: code-fourier, settings: {head: full}}
  code-diagonal-equal-rank: {varies: code-diagonal, settings: {equal: rank}} # with as many components

tasks:
  sampling:
    like: standard
    shared: {max_steps: 4000}
    protocol: {salt: null}
    seeds: 1
    methods: [code-fourier, code-rank-1, code-diagonal, code-full, code-diagonal-equal-rank]
    datasets: {mnist: null}
  adbench:
    like: standard
    protocol: {salt: null} # its own seeds
    seeds: 5
    methods: [code-fourier, code-rank-1, code-diagonal, code-full, code-diagonal-equal-rank]
    datasets: {adbench-cardio: null, adbench-fault: null, adbench-magic-gamma: null, adbench-vowels: null}
