# DVC keeps the versions; each stage calls Snakemake, which trains only what is missing.
# `cde-bench stamp` keeps a stage for each task here, and writes every `deps` and `params` of `stages`.
# The stamp of a task that the suite lacks is empty.
stages:
  stamp:
    desc: Digests of what DVC cannot watch, such as the data's files and installed code
    cmd: cde-bench stamp
    always_changed: true
    outs:
      - build/stamps: {cache: false}
  data:
    cmd: snakemake --cores all data
    deps: [build/stamps/data, cde/__init__.py, cde/columns/__init__.py, cde/columns/flags.py,
      cde/columns/kinds.py, cde/errors.py, cde/files.py, cde/lazy.py, workflow/cdebench/datasets/__init__.py,
      workflow/cdebench/datasets/adbench.py, workflow/cdebench/datasets/bundle.py,
      workflow/cdebench/datasets/bundled.py, workflow/cdebench/datasets/catalogue.py,
      workflow/cdebench/datasets/images.py, workflow/cdebench/datasets/matrix.py,
      workflow/cdebench/datasets/places.py, workflow/cdebench/datasets/rdatasets.py,
      workflow/cdebench/datasets/uci.py, workflow/cdebench/datasets/verify.py]
    outs:
      - data: {persist: true}
    params: [suite]
  imputation:
    cmd:
      - test ! -s build/stamps/imputation || snakemake --cores all imputation
      - cp build/stamps/imputation build/done/imputation
    deps: [build/stamps/imputation, baselines/__init__.py, baselines/chained.py, baselines/exact.py,
      baselines/flow.py, baselines/foreign.py, baselines/forest.py, baselines/gaussian.py, baselines/gf.py,
      baselines/knn.py, baselines/maf.py, baselines/masks.py, baselines/median.py, baselines/neighbours.py,
      baselines/neural.py, baselines/part_one.py, baselines/realnvp.py, baselines/steps.py, baselines/vae.py,
      cde/__init__.py, cde/columns/__init__.py, cde/columns/arrow.py, cde/columns/flags.py,
      cde/columns/kinds.py, cde/columns/layout.py, cde/columns/line.py, cde/density/__init__.py,
      cde/density/fourier.py, cde/density/quantiles.py, cde/density/tensor.py, cde/entry.py, cde/errors.py,
      cde/files.py, cde/lazy.py, cde/limits.py, cde/model/__init__.py, cde/model/autoencoder.py,
      cde/model/choice.py, cde/model/committee.py, cde/model/estimator.py, cde/model/ours/__init__.py,
      cde/model/ours/cell_network.py, cde/model/ours/cells.py, cde/model/ours/doubt.py,
      cde/model/ours/linear.py, cde/model/ours/logistics.py, cde/model/ours/masked.py,
      cde/model/ours/model.py, cde/model/ours/ranking.py, cde/model/ours/residual.py,
      cde/model/ours/tails.py, cde/model/ours/tallies.py, cde/model/paper.py, cde/model/state.py,
      cde/model/storage.py, cde/training/__init__.py, cde/training/ascent.py, cde/training/compiling.py,
      cde/training/devices.py, cde/training/formulas.py, cde/training/loop.py, cde/training/networks.py,
      cde/training/recording.py, cde/training/repeats.py, cde/training/scaling.py, cde/training/stepping.py,
      cde/training/validation.py, workflow/cdebench/datasets/__init__.py,
      workflow/cdebench/datasets/bundle.py, workflow/cdebench/datasets/bundled.py,
      workflow/cdebench/datasets/catalogue.py, workflow/cdebench/datasets/images.py,
      workflow/cdebench/datasets/matrix.py, workflow/cdebench/datasets/places.py,
      workflow/cdebench/datasets/uci.py, workflow/cdebench/datasets/verify.py,
      workflow/cdebench/provenance/__init__.py, workflow/cdebench/provenance/cells.py,
      workflow/cdebench/provenance/fingerprint.py, workflow/cdebench/provenance/helpers.py,
      workflow/cdebench/provenance/seals.py, workflow/cdebench/provenance/sources.py,
      workflow/cdebench/provenance/template.py, workflow/cdebench/report/__init__.py,
      workflow/cdebench/report/canvas.py, workflow/cdebench/report/figures.py,
      workflow/cdebench/report/files.py, workflow/cdebench/report/layout.py,
      workflow/cdebench/report/panels.py, workflow/cdebench/report/render.py,
      workflow/cdebench/report/sources.py, workflow/cdebench/report/stamp.py,
      workflow/cdebench/report/tables.py, workflow/cdebench/report/tuned.py,
      workflow/cdebench/results/__init__.py, workflow/cdebench/results/curves.py,
      workflow/cdebench/results/folders.py, workflow/cdebench/results/names.py,
      workflow/cdebench/results/published.py, workflow/cdebench/results/reading.py,
      workflow/cdebench/results/scores.py, workflow/cdebench/running/__init__.py,
      workflow/cdebench/running/fits.py, workflow/cdebench/running/run.py,
      workflow/cdebench/running/seeding.py, workflow/cdebench/running/tuning.py,
      workflow/cdebench/settings/__init__.py, workflow/cdebench/settings/schema.py,
      workflow/cdebench/tasks/__init__.py, workflow/cdebench/tasks/imputation.py,
      workflow/cdebench/tasks/registry.py, workflow/cdebench/tasks/task.py, workflow/cdebench/tasks/trial.py,
      workflow/cdebench/verdicts/__init__.py, workflow/cdebench/verdicts/numbers.py,
      workflow/cdebench/verdicts/statistics.py]
    params: [device, methods.cde, methods.cde-loss, methods.cde-r, methods.cde-r-task-scaling,
      methods.forest, methods.gaussian, methods.gf, methods.knn, methods.maf, methods.median,
      methods.part-one, methods.realnvp, methods.vae, suite, suites.demo.imputation, suites.paper.imputation,
      suites.standard.imputation]
    outs:
      - build/done/imputation:
          cache: false
  anomaly:
    cmd:
      - test ! -s build/stamps/anomaly || snakemake --cores all anomaly
      - cp build/stamps/anomaly build/done/anomaly
    deps: [build/stamps/anomaly, baselines/__init__.py, baselines/ae_gmm.py, baselines/dagmm.py,
      baselines/exact.py, baselines/flow.py, baselines/foreign.py, baselines/gaussian.py,
      baselines/iforest.py, baselines/knn.py, baselines/maf.py, baselines/masks.py, baselines/mixture.py,
      baselines/neighbours.py, baselines/neural.py, baselines/part_one.py, baselines/steps.py,
      baselines/vae.py, cde/__init__.py, cde/columns/__init__.py, cde/columns/arrow.py, cde/columns/flags.py,
      cde/columns/kinds.py, cde/columns/layout.py, cde/columns/line.py, cde/density/__init__.py,
      cde/density/fourier.py, cde/density/quantiles.py, cde/density/tensor.py, cde/entry.py, cde/errors.py,
      cde/files.py, cde/lazy.py, cde/limits.py, cde/model/__init__.py, cde/model/autoencoder.py,
      cde/model/choice.py, cde/model/committee.py, cde/model/estimator.py, cde/model/ours/__init__.py,
      cde/model/ours/cell_network.py, cde/model/ours/cells.py, cde/model/ours/doubt.py,
      cde/model/ours/linear.py, cde/model/ours/logistics.py, cde/model/ours/masked.py,
      cde/model/ours/model.py, cde/model/ours/ranking.py, cde/model/ours/residual.py,
      cde/model/ours/tails.py, cde/model/ours/tallies.py, cde/model/paper.py, cde/model/state.py,
      cde/model/storage.py, cde/training/__init__.py, cde/training/ascent.py, cde/training/compiling.py,
      cde/training/devices.py, cde/training/formulas.py, cde/training/loop.py, cde/training/networks.py,
      cde/training/recording.py, cde/training/repeats.py, cde/training/scaling.py, cde/training/stepping.py,
      cde/training/validation.py, workflow/cdebench/datasets/__init__.py,
      workflow/cdebench/datasets/bundle.py, workflow/cdebench/datasets/bundled.py,
      workflow/cdebench/datasets/catalogue.py, workflow/cdebench/datasets/matrix.py,
      workflow/cdebench/datasets/places.py, workflow/cdebench/datasets/uci.py,
      workflow/cdebench/datasets/verify.py, workflow/cdebench/provenance/__init__.py,
      workflow/cdebench/provenance/cells.py, workflow/cdebench/provenance/fingerprint.py,
      workflow/cdebench/provenance/helpers.py, workflow/cdebench/provenance/seals.py,
      workflow/cdebench/provenance/sources.py, workflow/cdebench/provenance/template.py,
      workflow/cdebench/report/__init__.py, workflow/cdebench/report/canvas.py,
      workflow/cdebench/report/figures.py, workflow/cdebench/report/files.py,
      workflow/cdebench/report/layout.py, workflow/cdebench/report/panels.py,
      workflow/cdebench/report/render.py, workflow/cdebench/report/sources.py,
      workflow/cdebench/report/stamp.py, workflow/cdebench/report/tables.py,
      workflow/cdebench/report/tuned.py, workflow/cdebench/results/__init__.py,
      workflow/cdebench/results/curves.py, workflow/cdebench/results/folders.py,
      workflow/cdebench/results/names.py, workflow/cdebench/results/published.py,
      workflow/cdebench/results/reading.py, workflow/cdebench/results/scores.py,
      workflow/cdebench/running/__init__.py, workflow/cdebench/running/fits.py,
      workflow/cdebench/running/run.py, workflow/cdebench/running/seeding.py,
      workflow/cdebench/running/tuning.py, workflow/cdebench/settings/__init__.py,
      workflow/cdebench/settings/schema.py, workflow/cdebench/tasks/__init__.py,
      workflow/cdebench/tasks/anomaly.py, workflow/cdebench/tasks/doubts.py,
      workflow/cdebench/tasks/registry.py, workflow/cdebench/tasks/task.py, workflow/cdebench/tasks/trial.py,
      workflow/cdebench/verdicts/__init__.py, workflow/cdebench/verdicts/numbers.py,
      workflow/cdebench/verdicts/statistics.py]
    params: [device, methods.ae-gmm, methods.cde, methods.cde-loss, methods.cde-loss-tuned, methods.cde-r,
      methods.cde-r-task-scaling, methods.cde-tuned, methods.cde-two-stage, methods.cde-two-stage-tuned,
      methods.dagmm, methods.dagmm-tuned, methods.gaussian, methods.gaussian-tuned, methods.iforest,
      methods.iforest-tuned, methods.knn, methods.knn-tuned, methods.maf, methods.part-one,
      methods.part-one-tuned, methods.untrained, methods.vae, methods.vae-tuned, suite, suites.demo.anomaly,
      suites.paper.anomaly, suites.standard.anomaly]
    outs:
      - build/done/anomaly:
          cache: false
  sampling:
    cmd:
      - test ! -s build/stamps/sampling || snakemake --cores all sampling
      - cp build/stamps/sampling build/done/sampling
    deps: [build/stamps/sampling, baselines/__init__.py, baselines/ae_gmm.py, baselines/exact.py,
      baselines/flow.py, baselines/foreign.py, baselines/gf.py, baselines/made.py, baselines/made_binary.py,
      baselines/masks.py, baselines/mixture.py, baselines/neural.py, baselines/steps.py, baselines/truth.py,
      baselines/vae.py, cde/__init__.py, cde/columns/__init__.py, cde/columns/arrow.py, cde/columns/flags.py,
      cde/columns/kinds.py, cde/columns/layout.py, cde/density/__init__.py, cde/density/fourier.py,
      cde/density/quantiles.py, cde/density/tensor.py, cde/entry.py, cde/errors.py, cde/files.py,
      cde/lazy.py, cde/limits.py, cde/model/__init__.py, cde/model/autoencoder.py, cde/model/choice.py,
      cde/model/committee.py, cde/model/estimator.py, cde/model/ours/__init__.py, cde/model/ours/linear.py,
      cde/model/ours/masked.py, cde/model/ours/model.py, cde/model/ours/residual.py, cde/model/paper.py,
      cde/model/state.py, cde/model/storage.py, cde/training/__init__.py, cde/training/ascent.py,
      cde/training/compiling.py, cde/training/devices.py, cde/training/formulas.py, cde/training/loop.py,
      cde/training/networks.py, cde/training/recording.py, cde/training/scaling.py, cde/training/stepping.py,
      cde/training/validation.py, workflow/cdebench/datasets/__init__.py,
      workflow/cdebench/datasets/bundle.py, workflow/cdebench/datasets/bundled.py,
      workflow/cdebench/datasets/catalogue.py, workflow/cdebench/datasets/images.py,
      workflow/cdebench/datasets/matrix.py, workflow/cdebench/datasets/places.py,
      workflow/cdebench/datasets/verify.py, workflow/cdebench/provenance/__init__.py,
      workflow/cdebench/provenance/cells.py, workflow/cdebench/provenance/fingerprint.py,
      workflow/cdebench/provenance/helpers.py, workflow/cdebench/provenance/seals.py,
      workflow/cdebench/provenance/sources.py, workflow/cdebench/provenance/template.py,
      workflow/cdebench/report/__init__.py, workflow/cdebench/report/canvas.py,
      workflow/cdebench/report/figures.py, workflow/cdebench/report/files.py,
      workflow/cdebench/report/layout.py, workflow/cdebench/report/panels.py,
      workflow/cdebench/report/render.py, workflow/cdebench/report/sources.py,
      workflow/cdebench/report/stamp.py, workflow/cdebench/report/tables.py,
      workflow/cdebench/report/tuned.py, workflow/cdebench/results/__init__.py,
      workflow/cdebench/results/curves.py, workflow/cdebench/results/folders.py,
      workflow/cdebench/results/names.py, workflow/cdebench/results/published.py,
      workflow/cdebench/results/reading.py, workflow/cdebench/results/scores.py,
      workflow/cdebench/running/__init__.py, workflow/cdebench/running/fits.py,
      workflow/cdebench/running/run.py, workflow/cdebench/running/seeding.py,
      workflow/cdebench/running/tuning.py, workflow/cdebench/settings/__init__.py,
      workflow/cdebench/settings/schema.py, workflow/cdebench/tasks/__init__.py,
      workflow/cdebench/tasks/classifier.py, workflow/cdebench/tasks/doubts.py,
      workflow/cdebench/tasks/image_measures.py, workflow/cdebench/tasks/registry.py,
      workflow/cdebench/tasks/sampling.py, workflow/cdebench/tasks/task.py, workflow/cdebench/tasks/trial.py,
      workflow/cdebench/verdicts/__init__.py, workflow/cdebench/verdicts/numbers.py,
      workflow/cdebench/verdicts/statistics.py]
    params: [device, methods.ae-gmm, methods.ae-gmm-wide, methods.cde, methods.cde-f2-k3, methods.cde-f4-k1,
      methods.cde-f4-k3, methods.cde-f4-k5, methods.cde-f8-k3, methods.cde-larger-rho, methods.cde-r,
      methods.cde-random-start, methods.cde-two-stage, methods.classifier, methods.gf, methods.gf-untrained,
      methods.made, methods.truth, methods.vae, suite, suites.demo.sampling, suites.paper.sampling,
      suites.standard.sampling]
    outs:
      - build/done/sampling:
          cache: false
  toys:
    cmd:
      - test ! -s build/stamps/toys || snakemake --cores all toys
      - cp build/stamps/toys build/done/toys
    deps: [build/stamps/toys, baselines/__init__.py, baselines/foreign.py, baselines/gaussian.py,
      baselines/steps.py, baselines/truth.py, cde/__init__.py, cde/columns/__init__.py, cde/columns/arrow.py,
      cde/columns/flags.py, cde/columns/kinds.py, cde/columns/layout.py, cde/density/__init__.py,
      cde/density/fourier.py, cde/density/quantiles.py, cde/density/tensor.py, cde/entry.py, cde/errors.py,
      cde/files.py, cde/lazy.py, cde/limits.py, cde/model/__init__.py, cde/model/autoencoder.py,
      cde/model/choice.py, cde/model/committee.py, cde/model/estimator.py, cde/model/ours/__init__.py,
      cde/model/ours/linear.py, cde/model/ours/masked.py, cde/model/ours/model.py, cde/model/ours/ranking.py,
      cde/model/ours/residual.py, cde/model/ours/tails.py, cde/model/ours/tallies.py, cde/model/paper.py,
      cde/model/state.py, cde/model/storage.py, cde/training/__init__.py, cde/training/ascent.py,
      cde/training/compiling.py, cde/training/devices.py, cde/training/formulas.py, cde/training/loop.py,
      cde/training/networks.py, cde/training/recording.py, cde/training/scaling.py, cde/training/stepping.py,
      cde/training/validation.py, workflow/cdebench/datasets/__init__.py,
      workflow/cdebench/datasets/bundle.py, workflow/cdebench/datasets/bundled.py,
      workflow/cdebench/datasets/catalogue.py, workflow/cdebench/datasets/matrix.py,
      workflow/cdebench/datasets/places.py, workflow/cdebench/datasets/verify.py,
      workflow/cdebench/provenance/__init__.py, workflow/cdebench/provenance/cells.py,
      workflow/cdebench/provenance/fingerprint.py, workflow/cdebench/provenance/helpers.py,
      workflow/cdebench/provenance/seals.py, workflow/cdebench/provenance/sources.py,
      workflow/cdebench/provenance/template.py, workflow/cdebench/report/__init__.py,
      workflow/cdebench/report/canvas.py, workflow/cdebench/report/figures.py,
      workflow/cdebench/report/files.py, workflow/cdebench/report/layout.py,
      workflow/cdebench/report/panels.py, workflow/cdebench/report/render.py,
      workflow/cdebench/report/sources.py, workflow/cdebench/report/stamp.py,
      workflow/cdebench/report/tables.py, workflow/cdebench/report/tuned.py,
      workflow/cdebench/results/__init__.py, workflow/cdebench/results/curves.py,
      workflow/cdebench/results/folders.py, workflow/cdebench/results/names.py,
      workflow/cdebench/results/published.py, workflow/cdebench/results/reading.py,
      workflow/cdebench/results/scores.py, workflow/cdebench/running/__init__.py,
      workflow/cdebench/running/fits.py, workflow/cdebench/running/run.py,
      workflow/cdebench/running/seeding.py, workflow/cdebench/running/tuning.py,
      workflow/cdebench/settings/__init__.py, workflow/cdebench/settings/schema.py,
      workflow/cdebench/tasks/__init__.py, workflow/cdebench/tasks/classifier.py,
      workflow/cdebench/tasks/doubts.py, workflow/cdebench/tasks/image_measures.py,
      workflow/cdebench/tasks/registry.py, workflow/cdebench/tasks/sampling.py,
      workflow/cdebench/tasks/task.py, workflow/cdebench/tasks/toys.py, workflow/cdebench/tasks/trial.py,
      workflow/cdebench/verdicts/__init__.py, workflow/cdebench/verdicts/numbers.py,
      workflow/cdebench/verdicts/statistics.py]
    params: [device, methods.cde, methods.cde-r, methods.gaussian, methods.truth, suite, suites.demo.toys,
      suites.paper.toys, suites.standard.toys]
    outs:
      - build/done/toys:
          cache: false
  adbench:
    cmd:
      - test ! -s build/stamps/adbench || snakemake --cores all adbench
      - cp build/stamps/adbench build/done/adbench
    deps: [build/stamps/adbench, baselines/__init__.py, baselines/ae_gmm.py, baselines/dagmm.py,
      baselines/exact.py, baselines/flow.py, baselines/foreign.py, baselines/gaussian.py,
      baselines/iforest.py, baselines/knn.py, baselines/maf.py, baselines/masks.py, baselines/mixture.py,
      baselines/neighbours.py, baselines/neural.py, baselines/steps.py, baselines/vae.py, cde/__init__.py,
      cde/columns/__init__.py, cde/columns/arrow.py, cde/columns/flags.py, cde/columns/kinds.py,
      cde/columns/layout.py, cde/columns/line.py, cde/density/__init__.py, cde/density/fourier.py,
      cde/density/quantiles.py, cde/density/tensor.py, cde/entry.py, cde/errors.py, cde/files.py,
      cde/lazy.py, cde/limits.py, cde/model/__init__.py, cde/model/autoencoder.py, cde/model/choice.py,
      cde/model/committee.py, cde/model/estimator.py, cde/model/ours/__init__.py,
      cde/model/ours/cell_network.py, cde/model/ours/cells.py, cde/model/ours/doubt.py,
      cde/model/ours/linear.py, cde/model/ours/logistics.py, cde/model/ours/masked.py,
      cde/model/ours/model.py, cde/model/ours/ranking.py, cde/model/ours/residual.py,
      cde/model/ours/tails.py, cde/model/ours/tallies.py, cde/model/paper.py, cde/model/state.py,
      cde/model/storage.py, cde/training/__init__.py, cde/training/ascent.py, cde/training/compiling.py,
      cde/training/devices.py, cde/training/formulas.py, cde/training/loop.py, cde/training/networks.py,
      cde/training/recording.py, cde/training/repeats.py, cde/training/scaling.py, cde/training/stepping.py,
      cde/training/validation.py, workflow/cdebench/datasets/__init__.py,
      workflow/cdebench/datasets/adbench.py, workflow/cdebench/datasets/bundle.py,
      workflow/cdebench/datasets/bundled.py, workflow/cdebench/datasets/catalogue.py,
      workflow/cdebench/datasets/matrix.py, workflow/cdebench/datasets/places.py,
      workflow/cdebench/datasets/verify.py, workflow/cdebench/provenance/__init__.py,
      workflow/cdebench/provenance/cells.py, workflow/cdebench/provenance/fingerprint.py,
      workflow/cdebench/provenance/helpers.py, workflow/cdebench/provenance/seals.py,
      workflow/cdebench/provenance/sources.py, workflow/cdebench/provenance/template.py,
      workflow/cdebench/report/__init__.py, workflow/cdebench/report/canvas.py,
      workflow/cdebench/report/figures.py, workflow/cdebench/report/files.py,
      workflow/cdebench/report/layout.py, workflow/cdebench/report/panels.py,
      workflow/cdebench/report/render.py, workflow/cdebench/report/sources.py,
      workflow/cdebench/report/stamp.py, workflow/cdebench/report/tables.py,
      workflow/cdebench/report/tuned.py, workflow/cdebench/results/__init__.py,
      workflow/cdebench/results/curves.py, workflow/cdebench/results/folders.py,
      workflow/cdebench/results/names.py, workflow/cdebench/results/published.py,
      workflow/cdebench/results/reading.py, workflow/cdebench/results/scores.py,
      workflow/cdebench/running/__init__.py, workflow/cdebench/running/fits.py,
      workflow/cdebench/running/run.py, workflow/cdebench/running/seeding.py,
      workflow/cdebench/running/tuning.py, workflow/cdebench/settings/__init__.py,
      workflow/cdebench/settings/schema.py, workflow/cdebench/tasks/__init__.py,
      workflow/cdebench/tasks/adbench.py, workflow/cdebench/tasks/anomaly.py,
      workflow/cdebench/tasks/doubts.py, workflow/cdebench/tasks/registry.py,
      workflow/cdebench/tasks/task.py, workflow/cdebench/tasks/trial.py,
      workflow/cdebench/verdicts/__init__.py, workflow/cdebench/verdicts/numbers.py,
      workflow/cdebench/verdicts/statistics.py]
    params: [device, methods.ae-gmm, methods.cde, methods.cde-r, methods.cde-r-task-scaling, methods.dagmm,
      methods.gaussian, methods.iforest, methods.knn, methods.maf, methods.vae, suite, suites.demo.adbench,
      suites.paper.adbench, suites.standard.adbench]
    outs:
      - build/done/adbench:
          cache: false
  adbench-imputation:
    cmd:
      - test ! -s build/stamps/adbench-imputation || snakemake --cores all adbench-imputation
      - cp build/stamps/adbench-imputation build/done/adbench-imputation
    deps: [build/stamps/adbench-imputation, baselines/__init__.py, baselines/foreign.py,
      baselines/iterative.py, baselines/knn.py, baselines/median.py, baselines/neighbours.py,
      baselines/steps.py, cde/__init__.py, cde/columns/__init__.py, cde/columns/arrow.py,
      cde/columns/flags.py, cde/columns/kinds.py, cde/columns/layout.py, cde/columns/line.py,
      cde/density/__init__.py, cde/density/fourier.py, cde/density/quantiles.py, cde/density/tensor.py,
      cde/entry.py, cde/errors.py, cde/files.py, cde/lazy.py, cde/limits.py, cde/model/__init__.py,
      cde/model/autoencoder.py, cde/model/choice.py, cde/model/committee.py, cde/model/estimator.py,
      cde/model/ours/__init__.py, cde/model/ours/cell_network.py, cde/model/ours/cells.py,
      cde/model/ours/doubt.py, cde/model/ours/linear.py, cde/model/ours/logistics.py,
      cde/model/ours/masked.py, cde/model/ours/model.py, cde/model/ours/ranking.py,
      cde/model/ours/residual.py, cde/model/ours/tails.py, cde/model/ours/tallies.py, cde/model/paper.py,
      cde/model/state.py, cde/model/storage.py, cde/training/__init__.py, cde/training/ascent.py,
      cde/training/compiling.py, cde/training/devices.py, cde/training/formulas.py, cde/training/loop.py,
      cde/training/networks.py, cde/training/recording.py, cde/training/repeats.py, cde/training/scaling.py,
      cde/training/stepping.py, cde/training/validation.py, workflow/cdebench/datasets/__init__.py,
      workflow/cdebench/datasets/adbench.py, workflow/cdebench/datasets/bundle.py,
      workflow/cdebench/datasets/bundled.py, workflow/cdebench/datasets/catalogue.py,
      workflow/cdebench/datasets/matrix.py, workflow/cdebench/datasets/places.py,
      workflow/cdebench/datasets/verify.py, workflow/cdebench/provenance/__init__.py,
      workflow/cdebench/provenance/cells.py, workflow/cdebench/provenance/fingerprint.py,
      workflow/cdebench/provenance/helpers.py, workflow/cdebench/provenance/seals.py,
      workflow/cdebench/provenance/sources.py, workflow/cdebench/provenance/template.py,
      workflow/cdebench/report/__init__.py, workflow/cdebench/report/canvas.py,
      workflow/cdebench/report/figures.py, workflow/cdebench/report/files.py,
      workflow/cdebench/report/layout.py, workflow/cdebench/report/panels.py,
      workflow/cdebench/report/render.py, workflow/cdebench/report/sources.py,
      workflow/cdebench/report/stamp.py, workflow/cdebench/report/tables.py,
      workflow/cdebench/report/tuned.py, workflow/cdebench/results/__init__.py,
      workflow/cdebench/results/curves.py, workflow/cdebench/results/folders.py,
      workflow/cdebench/results/names.py, workflow/cdebench/results/published.py,
      workflow/cdebench/results/reading.py, workflow/cdebench/results/scores.py,
      workflow/cdebench/running/__init__.py, workflow/cdebench/running/fits.py,
      workflow/cdebench/running/run.py, workflow/cdebench/running/seeding.py,
      workflow/cdebench/running/tuning.py, workflow/cdebench/settings/__init__.py,
      workflow/cdebench/settings/schema.py, workflow/cdebench/tasks/__init__.py,
      workflow/cdebench/tasks/holes.py, workflow/cdebench/tasks/registry.py, workflow/cdebench/tasks/task.py,
      workflow/cdebench/tasks/trial.py, workflow/cdebench/verdicts/__init__.py,
      workflow/cdebench/verdicts/numbers.py, workflow/cdebench/verdicts/statistics.py]
    params: [device, methods.cde-r, methods.iterative, methods.knn, methods.median, suite,
      suites.demo.adbench-imputation, suites.paper.adbench-imputation, suites.standard.adbench-imputation]
    outs:
      - build/done/adbench-imputation:
          cache: false
  missingness:
    cmd:
      - test ! -s build/stamps/missingness || snakemake --cores all missingness
      - cp build/stamps/missingness build/done/missingness
    deps: [build/stamps/missingness, baselines/__init__.py, baselines/boosted.py, baselines/chained.py,
      baselines/foreign.py, baselines/forest.py, baselines/median.py, baselines/steps.py, cde/__init__.py,
      cde/columns/__init__.py, cde/columns/arrow.py, cde/columns/flags.py, cde/columns/kinds.py,
      cde/columns/layout.py, cde/columns/line.py, cde/density/__init__.py, cde/density/fourier.py,
      cde/density/quantiles.py, cde/density/tensor.py, cde/entry.py, cde/errors.py, cde/files.py,
      cde/lazy.py, cde/limits.py, cde/model/__init__.py, cde/model/autoencoder.py, cde/model/choice.py,
      cde/model/committee.py, cde/model/estimator.py, cde/model/ours/__init__.py,
      cde/model/ours/cell_network.py, cde/model/ours/cells.py, cde/model/ours/doubt.py,
      cde/model/ours/linear.py, cde/model/ours/logistics.py, cde/model/ours/masked.py,
      cde/model/ours/model.py, cde/model/ours/ranking.py, cde/model/ours/residual.py,
      cde/model/ours/tails.py, cde/model/ours/tallies.py, cde/model/paper.py, cde/model/state.py,
      cde/model/storage.py, cde/training/__init__.py, cde/training/ascent.py, cde/training/compiling.py,
      cde/training/devices.py, cde/training/formulas.py, cde/training/loop.py, cde/training/networks.py,
      cde/training/recording.py, cde/training/scaling.py, cde/training/stepping.py,
      cde/training/validation.py, workflow/cdebench/datasets/__init__.py,
      workflow/cdebench/datasets/adbench.py, workflow/cdebench/datasets/bundle.py,
      workflow/cdebench/datasets/bundled.py, workflow/cdebench/datasets/catalogue.py,
      workflow/cdebench/datasets/matrix.py, workflow/cdebench/datasets/places.py,
      workflow/cdebench/datasets/rdatasets.py, workflow/cdebench/datasets/verify.py,
      workflow/cdebench/provenance/__init__.py, workflow/cdebench/provenance/cells.py,
      workflow/cdebench/provenance/fingerprint.py, workflow/cdebench/provenance/helpers.py,
      workflow/cdebench/provenance/seals.py, workflow/cdebench/provenance/sources.py,
      workflow/cdebench/provenance/template.py, workflow/cdebench/report/__init__.py,
      workflow/cdebench/report/canvas.py, workflow/cdebench/report/figures.py,
      workflow/cdebench/report/files.py, workflow/cdebench/report/layout.py,
      workflow/cdebench/report/panels.py, workflow/cdebench/report/render.py,
      workflow/cdebench/report/sources.py, workflow/cdebench/report/stamp.py,
      workflow/cdebench/report/tables.py, workflow/cdebench/report/tuned.py,
      workflow/cdebench/results/__init__.py, workflow/cdebench/results/curves.py,
      workflow/cdebench/results/folders.py, workflow/cdebench/results/names.py,
      workflow/cdebench/results/published.py, workflow/cdebench/results/reading.py,
      workflow/cdebench/results/scores.py, workflow/cdebench/running/__init__.py,
      workflow/cdebench/running/fits.py, workflow/cdebench/running/run.py,
      workflow/cdebench/running/seeding.py, workflow/cdebench/running/tuning.py,
      workflow/cdebench/settings/__init__.py, workflow/cdebench/settings/schema.py,
      workflow/cdebench/tasks/__init__.py, workflow/cdebench/tasks/missingness.py,
      workflow/cdebench/tasks/registry.py, workflow/cdebench/tasks/task.py, workflow/cdebench/tasks/trial.py,
      workflow/cdebench/tasks/typed.py, workflow/cdebench/verdicts/__init__.py,
      workflow/cdebench/verdicts/numbers.py, workflow/cdebench/verdicts/statistics.py]
    params: [device, methods.boosted, methods.cde-r, methods.forest, methods.median, suite,
      suites.demo.missingness, suites.paper.missingness, suites.standard.missingness]
    outs:
      - build/done/missingness:
          cache: false
  synthesis:
    cmd:
      - test ! -s build/stamps/synthesis || snakemake --cores all synthesis
      - cp build/stamps/synthesis build/done/synthesis
    deps: [build/stamps/synthesis, baselines/__init__.py, baselines/copula.py, baselines/exact.py,
      baselines/flow.py, baselines/foreign.py, baselines/maf.py, baselines/masks.py, baselines/neural.py,
      baselines/steps.py, baselines/vae.py, cde/__init__.py, cde/columns/__init__.py, cde/columns/arrow.py,
      cde/columns/flags.py, cde/columns/kinds.py, cde/columns/layout.py, cde/columns/line.py,
      cde/density/__init__.py, cde/density/fourier.py, cde/density/quantiles.py, cde/density/tensor.py,
      cde/entry.py, cde/errors.py, cde/files.py, cde/lazy.py, cde/limits.py, cde/model/__init__.py,
      cde/model/autoencoder.py, cde/model/choice.py, cde/model/committee.py, cde/model/estimator.py,
      cde/model/ours/__init__.py, cde/model/ours/cell_network.py, cde/model/ours/cells.py,
      cde/model/ours/doubt.py, cde/model/ours/linear.py, cde/model/ours/logistics.py,
      cde/model/ours/masked.py, cde/model/ours/model.py, cde/model/ours/ranking.py,
      cde/model/ours/residual.py, cde/model/ours/tails.py, cde/model/ours/tallies.py, cde/model/paper.py,
      cde/model/state.py, cde/model/storage.py, cde/training/__init__.py, cde/training/ascent.py,
      cde/training/compiling.py, cde/training/devices.py, cde/training/formulas.py, cde/training/loop.py,
      cde/training/networks.py, cde/training/recording.py, cde/training/scaling.py, cde/training/stepping.py,
      cde/training/validation.py, workflow/cdebench/datasets/__init__.py,
      workflow/cdebench/datasets/adbench.py, workflow/cdebench/datasets/bundle.py,
      workflow/cdebench/datasets/bundled.py, workflow/cdebench/datasets/catalogue.py,
      workflow/cdebench/datasets/matrix.py, workflow/cdebench/datasets/places.py,
      workflow/cdebench/datasets/rdatasets.py, workflow/cdebench/datasets/verify.py,
      workflow/cdebench/provenance/__init__.py, workflow/cdebench/provenance/cells.py,
      workflow/cdebench/provenance/fingerprint.py, workflow/cdebench/provenance/helpers.py,
      workflow/cdebench/provenance/seals.py, workflow/cdebench/provenance/sources.py,
      workflow/cdebench/provenance/template.py, workflow/cdebench/report/__init__.py,
      workflow/cdebench/report/canvas.py, workflow/cdebench/report/figures.py,
      workflow/cdebench/report/files.py, workflow/cdebench/report/layout.py,
      workflow/cdebench/report/panels.py, workflow/cdebench/report/render.py,
      workflow/cdebench/report/sources.py, workflow/cdebench/report/stamp.py,
      workflow/cdebench/report/tables.py, workflow/cdebench/report/tuned.py,
      workflow/cdebench/results/__init__.py, workflow/cdebench/results/curves.py,
      workflow/cdebench/results/folders.py, workflow/cdebench/results/names.py,
      workflow/cdebench/results/published.py, workflow/cdebench/results/reading.py,
      workflow/cdebench/results/scores.py, workflow/cdebench/running/__init__.py,
      workflow/cdebench/running/fits.py, workflow/cdebench/running/run.py,
      workflow/cdebench/running/seeding.py, workflow/cdebench/running/tuning.py,
      workflow/cdebench/settings/__init__.py, workflow/cdebench/settings/schema.py,
      workflow/cdebench/tasks/__init__.py, workflow/cdebench/tasks/doubts.py,
      workflow/cdebench/tasks/registry.py, workflow/cdebench/tasks/synthesis.py,
      workflow/cdebench/tasks/task.py, workflow/cdebench/tasks/trial.py, workflow/cdebench/tasks/typed.py,
      workflow/cdebench/verdicts/__init__.py, workflow/cdebench/verdicts/numbers.py,
      workflow/cdebench/verdicts/statistics.py]
    params: [device, methods.cde, methods.cde-r, methods.copula, methods.independent, methods.maf,
      methods.vae, suite, suites.demo.synthesis, suites.paper.synthesis, suites.standard.synthesis]
    outs:
      - build/done/synthesis:
          cache: false
  contaminated:
    cmd:
      - test ! -s build/stamps/contaminated || snakemake --cores all contaminated
      - cp build/stamps/contaminated build/done/contaminated
    deps: [build/stamps/contaminated, baselines/__init__.py, baselines/foreign.py, baselines/iforest.py,
      baselines/knn.py, baselines/neighbours.py, baselines/robust.py, baselines/steps.py, cde/__init__.py,
      cde/columns/__init__.py, cde/columns/arrow.py, cde/columns/flags.py, cde/columns/kinds.py,
      cde/columns/layout.py, cde/columns/line.py, cde/density/__init__.py, cde/density/fourier.py,
      cde/density/quantiles.py, cde/density/tensor.py, cde/entry.py, cde/errors.py, cde/files.py,
      cde/lazy.py, cde/limits.py, cde/model/__init__.py, cde/model/autoencoder.py, cde/model/choice.py,
      cde/model/committee.py, cde/model/estimator.py, cde/model/held_out.py, cde/model/ours/__init__.py,
      cde/model/ours/cell_network.py, cde/model/ours/cells.py, cde/model/ours/doubt.py,
      cde/model/ours/linear.py, cde/model/ours/logistics.py, cde/model/ours/masked.py,
      cde/model/ours/model.py, cde/model/ours/ranking.py, cde/model/ours/residual.py,
      cde/model/ours/tails.py, cde/model/ours/tallies.py, cde/model/paper.py, cde/model/state.py,
      cde/model/storage.py, cde/model/suspects.py, cde/training/__init__.py, cde/training/ascent.py,
      cde/training/compiling.py, cde/training/devices.py, cde/training/formulas.py, cde/training/loop.py,
      cde/training/networks.py, cde/training/recording.py, cde/training/repeats.py, cde/training/scaling.py,
      cde/training/stepping.py, cde/training/validation.py, workflow/cdebench/datasets/__init__.py,
      workflow/cdebench/datasets/adbench.py, workflow/cdebench/datasets/bundle.py,
      workflow/cdebench/datasets/bundled.py, workflow/cdebench/datasets/catalogue.py,
      workflow/cdebench/datasets/matrix.py, workflow/cdebench/datasets/places.py,
      workflow/cdebench/datasets/rdatasets.py, workflow/cdebench/datasets/verify.py,
      workflow/cdebench/provenance/__init__.py, workflow/cdebench/provenance/cells.py,
      workflow/cdebench/provenance/fingerprint.py, workflow/cdebench/provenance/helpers.py,
      workflow/cdebench/provenance/seals.py, workflow/cdebench/provenance/sources.py,
      workflow/cdebench/provenance/template.py, workflow/cdebench/report/__init__.py,
      workflow/cdebench/report/canvas.py, workflow/cdebench/report/figures.py,
      workflow/cdebench/report/files.py, workflow/cdebench/report/layout.py,
      workflow/cdebench/report/panels.py, workflow/cdebench/report/render.py,
      workflow/cdebench/report/sources.py, workflow/cdebench/report/stamp.py,
      workflow/cdebench/report/tables.py, workflow/cdebench/report/tuned.py,
      workflow/cdebench/results/__init__.py, workflow/cdebench/results/curves.py,
      workflow/cdebench/results/folders.py, workflow/cdebench/results/names.py,
      workflow/cdebench/results/published.py, workflow/cdebench/results/reading.py,
      workflow/cdebench/results/scores.py, workflow/cdebench/running/__init__.py,
      workflow/cdebench/running/fits.py, workflow/cdebench/running/run.py,
      workflow/cdebench/running/seeding.py, workflow/cdebench/running/tuning.py,
      workflow/cdebench/settings/__init__.py, workflow/cdebench/settings/schema.py,
      workflow/cdebench/tasks/__init__.py, workflow/cdebench/tasks/anomaly.py,
      workflow/cdebench/tasks/contaminated.py, workflow/cdebench/tasks/doubts.py,
      workflow/cdebench/tasks/registry.py, workflow/cdebench/tasks/slips.py, workflow/cdebench/tasks/task.py,
      workflow/cdebench/tasks/trial.py, workflow/cdebench/tasks/typed.py,
      workflow/cdebench/verdicts/__init__.py, workflow/cdebench/verdicts/numbers.py,
      workflow/cdebench/verdicts/statistics.py]
    params: [device, methods.cde-r-held-out, methods.iforest, methods.knn, methods.knn-5, methods.knn-50,
      methods.robust-covariance, suite, suites.demo.contaminated, suites.paper.contaminated,
      suites.standard.contaminated]
    outs:
      - build/done/contaminated:
          cache: false
  report:
    cmd: snakemake --cores all
    deps: [build/stamps/report, build/done/imputation, build/done/anomaly, build/done/sampling,
      build/done/toys, build/done/adbench, build/done/contaminated, build/done/adbench-imputation,
      build/done/missingness, build/done/synthesis, baselines/__init__.py, baselines/foreign.py,
      baselines/steps.py, cde/__init__.py, cde/columns/__init__.py, cde/columns/flags.py,
      cde/columns/kinds.py, cde/errors.py, cde/files.py, cde/lazy.py, cde/limits.py,
      cde/training/__init__.py, cde/training/scaling.py, claims.yaml, workflow/cdebench/datasets/__init__.py,
      workflow/cdebench/datasets/matrix.py, workflow/cdebench/provenance/__init__.py,
      workflow/cdebench/provenance/cells.py, workflow/cdebench/provenance/fingerprint.py,
      workflow/cdebench/provenance/helpers.py, workflow/cdebench/provenance/machine.py,
      workflow/cdebench/provenance/seals.py, workflow/cdebench/provenance/sources.py,
      workflow/cdebench/provenance/template.py, workflow/cdebench/report/__init__.py,
      workflow/cdebench/report/answers.py, workflow/cdebench/report/assets/paper-table1.csv,
      workflow/cdebench/report/assets/paper-table2.csv, workflow/cdebench/report/assets/report.html.jinja,
      workflow/cdebench/report/beside.py, workflow/cdebench/report/budget.py,
      workflow/cdebench/report/canvas.py, workflow/cdebench/report/charts.py,
      workflow/cdebench/report/density.py, workflow/cdebench/report/layout.py,
      workflow/cdebench/report/overview.py, workflow/cdebench/report/panels.py,
      workflow/cdebench/report/paper_figures.py, workflow/cdebench/report/readings.py,
      workflow/cdebench/report/reprint.py, workflow/cdebench/report/stamp.py,
      workflow/cdebench/report/suite.py, workflow/cdebench/report/tables.py,
      workflow/cdebench/report/tuned.py, workflow/cdebench/results/__init__.py,
      workflow/cdebench/results/curves.py, workflow/cdebench/results/folders.py,
      workflow/cdebench/results/names.py, workflow/cdebench/results/published.py,
      workflow/cdebench/results/reading.py, workflow/cdebench/results/scores.py,
      workflow/cdebench/settings/__init__.py, workflow/cdebench/settings/schema.py,
      workflow/cdebench/settings/studies.py, workflow/cdebench/tasks/__init__.py,
      workflow/cdebench/tasks/registry.py, workflow/cdebench/tasks/task.py, workflow/cdebench/tasks/trial.py,
      workflow/cdebench/verdicts/__init__.py, workflow/cdebench/verdicts/analysis_plan.py,
      workflow/cdebench/verdicts/budget.py, workflow/cdebench/verdicts/claims.py,
      workflow/cdebench/verdicts/density.py, workflow/cdebench/verdicts/leads.py,
      workflow/cdebench/verdicts/majority.py, workflow/cdebench/verdicts/numbers.py,
      workflow/cdebench/verdicts/readings.py, workflow/cdebench/verdicts/replication.py,
      workflow/cdebench/verdicts/rule.py, workflow/cdebench/verdicts/statistics.py,
      workflow/cdebench/verdicts/wording.py]
    outs:
      - runs: {persist: true}
      - results/${suite}: {persist: true, cache: false}
    params: [suite, methods, suites]

# A file for each task and dataset.
metrics:
  - results/${suite}/metrics

# Every setting, for `dvc params diff` and `dvc exp show`.
params:
  - params.yaml
  - studies/ablation.yaml
  - studies/budget.yaml
  - studies/density.yaml
  - studies/small-mu.yaml
  - studies/paper-musk.yaml
  - studies/pilot.yaml
  - studies/readings.yaml

plots:
  - results/${suite}/plots/ranks.csv: {template: workflow/plots/ranks.json, x: mean_rank, y: method, title: Mean ranks}
  - results/${suite}/plots/curves.csv: {template: workflow/plots/curves.json, x: step, y: loss, title: Validation loss of the first seed}
