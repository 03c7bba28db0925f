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
  anomaly:
    seeds: 20
    methods:
      [vae, dagmm, cde, cde-loss, cde-r, cde-r-task-scaling, maf, ae-gmm, gaussian, knn, iforest, untrained,
       vae-tuned, dagmm-tuned, cde-tuned, cde-loss-tuned, cde-two-stage-tuned, part-one-tuned,
       gaussian-tuned, knn-tuned, iforest-tuned]
    tune: # six candidates each; a seed chooses by average precision on rows of its training half
      cde-tuned: {scaling: [minmax, standard, robust], jacobian: [true, false]}
      vae-tuned: {scaling: [minmax, standard, robust], learning_rate: [0.003, 0.0007]}
      dagmm-tuned: {scaling: [minmax, standard, robust], covariance_weight: [0.005, 0.0]}
      part-one-tuned: {cutoff: [5, 10, 20], jacobian: [true, false]}
      gaussian-tuned: {scaling: [minmax, standard, robust], ridge: [0.0001, 0.01]}
      knn-tuned: {scaling: [minmax, standard, robust], neighbours: [1, 5]}
      iforest-tuned: {scaling: [none, robust], rows: [64, 256, 1024]} # its cuts ignore a linear scaling
    fewer_seeds:
      {cde-r: 5, cde-r-task-scaling: 3, maf: 3, ae-gmm: 5, untrained: 5, cde-two-stage-tuned: 10, part-one-tuned: 10}
    protocol: {salt: 2026}
    shared: {max_steps: 4000, batch_size: 128, scaling: minmax, activation: tanh, mu: 0.005}
    settings:
      knn: {scaling: minmax}
      gaussian: {scaling: minmax}
      cde-r: {ascent_steps: 0, linear: false} # leaves out the parts that only fill holes
    datasets: # the networks are the paper's, and DAGMM's are Zong et al.'s; the pilot study set the tuned methods
      kddcup99:
        shared: {hidden: [60, 30, 20], latent_dim: 10, rho: 0.000001}
        fewer_seeds: {knn: 3, gaussian-tuned: 5, knn-tuned: 1, iforest-tuned: 5}
        settings:
          dagmm: {components: 4}
          dagmm-tuned: {components: 2}
          vae-tuned: {activation: relu}
          cde-tuned: {mu: 0.1}
          cde-two-stage-tuned: {learning_rate: 0.0007}
      thyroid:
        shared: {hidden: [12, 4], latent_dim: 2, rho: 0.000001, max_steps: 10000} # cheap steps, long curves
        settings:
          dagmm: {hidden: [12, 4], latent_dim: 1}
          dagmm-tuned: {components: 4}
          vae-tuned: {activation: relu}
          part-one-tuned: {scaling: standard}
      arrhythmia:
        shared: {hidden: [64], latent_dim: 32}
        settings: {dagmm: {hidden: [10], latent_dim: 2}, dagmm-tuned: {components: 4}, cde-tuned: {mu: 0.1}}
      kddcup99-rev:
        shared: {hidden: [60, 30, 20], latent_dim: 10, rho: 0.000001}
        fewer_seeds: {knn: 3, gaussian-tuned: 5, knn-tuned: 1, iforest-tuned: 5}
        settings: {vae-tuned: {activation: relu}}
