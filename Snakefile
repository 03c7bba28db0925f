# snakemake --cores N [TASK | replication] [--config suite=demo methods=cde,vae datasets=wine seeds=3]
# The settings are in params.yaml. Rules of your own can follow the packaged ones.

import cdebench


include: cdebench.rules()


# Snakemake takes no default target from an included file.
workflow.default_target = "all"
