# The paper suite's search, cut down to minutes.
tasks:
  imputation:
    like: paper
    seeds: 1
    methods: [vae, realnvp, maf, gf, cde, median]
    shared: {max_steps: 150, batch_size: 128}
    datasets: {musk: null}
    protocol: {max_test_rows: 500}
    search:
      candidates: 2
      spaces: # the ranges stay the paper suite's
        cde: {latent_dim: [16, 32], rank: [5, 20], cutoff: [5, 10]}
        vae: {latent_dim: [16, 32]}
        realnvp: {layers: [4], width: [32, 64]}
        maf: {layers: [3], width: [32, 64]}
        gf: {layers: [2], components: [4, 8]}
