usage:
  mandatory-flags:
    desc: >-
      Install the package beside Snakemake first, with `pip install '.[workflow]'` in a clone. The
      rules and all their jobs import it.
    flags: ""
  software-stack-deployment:
    conda: false
    singularity: false
    singularity+conda: false
  report: true
