RECEIPT = "results/data/sources/{name}.json"
DATASET = "results/data/{name}.npz"


# The raw bytes go to data/store/, which is no rule's output, so Snakemake never deletes them.
rule download:
    """Bring the best reachable files of a source into the store."""
    input:
        inputs(RECEIPT),
    output:
        RECEIPT,
        "results/data/sources/{name}.provenance.json",
    log:
        "results/logs/download/{name}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        **parameters(RECEIPT, "strict", "refresh"),
        mirror_state=mirror_state,
    shell:
        COMMAND


rule preprocess:
    """Parse a data set, and grade it against its pin."""
    input:
        inputs(DATASET),
    output:
        DATASET,
        "results/data/{name}.provenance.json",
    log:
        "results/logs/preprocess/{name}.log",
    conda:
        ENVIRONMENT
    params:
        **parameters(DATASET, "strict"),
    shell:
        COMMAND
