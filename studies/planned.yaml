# The settings of the run that claims.yaml plans. Each task moves into the standard suite together with its results.
tasks:
  imputation:
    seeds: 5 # runs of each method, each with its own split
    methods:
      [vae, realnvp, maf, gf, cde, cde-loss, part-one, cde-r, cde-r-task-scaling, median, gaussian, knn, forest]
    settings: # for one method each
      cde: {jacobian: false} # as the validation rows prefer
      cde-r: {max_steps: 0, cell_steps: 5000} # its fills come from the cell network alone
      cde-r-task-scaling: {ascent_steps: 12, linear: true, score_steps: 0} # fills by the ascent, as its rivals do
      forest: {most_rows: 5000, predictors: 30, trees: 10, leaf: 3}
      realnvp: {dequantise: true} # noise on tied columns, each by its own spacing
      maf: {dequantise: true}
      gf: {dequantise: true}
    fewer_seeds: {cde-r: 3, cde-r-task-scaling: 1, knn: 3, forest: 3}
    tune: # each seed chooses on hidden cells of its validation rows, with one fit
      vae: {ascent_steps: [1, 4, 12, 30]}
      realnvp: {ascent_steps: [1, 4, 12, 30]}
      maf: {ascent_steps: [1, 4, 12, 30]}
      gf: {ascent_steps: [1, 4, 12, 30]}
      cde: {ascent_steps: [1, 4, 12, 30]}
      cde-r-task-scaling: {ascent_steps: [1, 4, 12, 30]}
    protocol:
      salt: 2026 # another number gives other splits and starts
      max_test_rows: 2000 # test rows imputed; null for all
    shared:
      max_steps: 5000 # Adam steps, pre-training included
      batch_size: 128 # rows a step
      scaling: robust # z-scores with their tails bent in; or standard, minmax, none
      rank: 20 # CDE's F
      cutoff: 10 # CDE's K
      mu: 0.1 # the paper draws it from [0.05, 0.2]
    datasets: # hidden: the encoder's hidden layers; latent_dim: D, the code's size
      miniboone: {shared: {hidden: [128, 64, 32], latent_dim: 16}}
      bsds300: {shared: {hidden: [128, 64, 32], latent_dim: 32}}
      gas: {shared: {hidden: [128, 128, 64, 64], latent_dim: 32}}
      musk: {shared: {hidden: [128, 128, 64, 64], latent_dim: 32}}
      ida2016: {shared: {hidden: [128, 128, 64, 64], latent_dim: 32}}
      blogfeedback: {shared: {hidden: [256, 128, 128, 64, 64], latent_dim: 48}}
      isolet: {shared: {hidden: [256, 256, 128, 128, 128, 128], latent_dim: 64}}
