CURVE = f"{RESULTS}/{{experiment}}/{{curve}}/{{part}}"
OPTIMUM = f"{RESULTS}/{{experiment}}/optimum.json"
TUNING = f"{CURVE}.tuning.json"
RUNS = f"{CURVE}.runs.npz"
MEASUREMENT = f"{RESULTS}/{{experiment}}/{{name}}.measurement.json"


rule optimum:
    """Certify the optimum that gaps are measured from."""
    input:
        inputs(OPTIMUM),
    output:
        OPTIMUM,
        f"{RESULTS}/{{experiment}}/optimum.yaml",
        f"{RESULTS}/{{experiment}}/optimum.provenance.json",
    log:
        f"{RESULTS}/{{experiment}}/optimum.log",
    conda:
        ENVIRONMENT
    params:
        **parameters(OPTIMUM),
    shell:
        COMMAND


rule tune:
    """Search a curve's grid, on seeds that are never reported."""
    input:
        inputs(TUNING),
    output:
        TUNING,
        f"{CURVE}.tuning.yaml",
        f"{CURVE}.tuning.provenance.json",
    log:
        f"{CURVE}.tuning.log",
    conda:
        ENVIRONMENT
    resources:
        gpu=resource(TUNING, "gpu", None),
        mem_mb=resource(TUNING, "mem_mb", 1500),
        runtime=resource(TUNING, "runtime", 10),
    params:
        **parameters(TUNING),
    shell:
        COMMAND


rule solve:
    """Make the reported runs of a curve."""
    input:
        inputs(RUNS),
    output:
        RUNS,
        f"{CURVE}.runs.yaml",
        f"{CURVE}.runs.provenance.json",
    log:
        f"{CURVE}.runs.log",
    conda:
        ENVIRONMENT
    resources:
        gpu=resource(RUNS, "gpu", None),
        mem_mb=resource(RUNS, "mem_mb", 1500),
        runtime=resource(RUNS, "runtime", 10),
    params:
        **parameters(RUNS),
    shell:
        COMMAND


rule measure:
    """Measure the rates of a complexity table."""
    input:
        inputs(MEASUREMENT),
    output:
        MEASUREMENT,
        f"{RESULTS}/{{experiment}}/{{name}}.measurement.provenance.json",
    log:
        f"{RESULTS}/{{experiment}}/{{name}}.measurement.log",
    conda:
        ENVIRONMENT
    params:
        **parameters(MEASUREMENT),
    shell:
        COMMAND
