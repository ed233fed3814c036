STUDY = f"{OPTIONS.figures}/study"
STANDINGS = f"{STUDY}/verdicts.json"

if PLAN.study:

    rule standings:
        """Judge every claim under every reading."""
        input:
            inputs(STANDINGS),
        output:
            STANDINGS,
            f"{STUDY}/verdicts.md",
            f"{STUDY}/readings.csv",
            f"{STUDY}/verdicts.provenance.json",
        log:
            f"{RESULTS}/standings.log",
        conda:
            ENVIRONMENT
        params:
            **parameters(STANDINGS),
        shell:
            COMMAND

    rule overview:
        """Draw all standings, and each claim's specification curve."""
        input:
            PLAN.jobs[PLAN.study[0]].inputs,
        output:
            PLAN.jobs[PLAN.study[0]].outputs,
        log:
            f"{RESULTS}/overview.log",
        conda:
            ENVIRONMENT
        params:
            **parameters(PLAN.study[0]),
        shell:
            COMMAND

    rule study:
        """Run and judge every reading."""
        input:
            PLAN.study,

    use rule reference as reference_study with:
        input:
            PLAN.study,
        log:
            f"{RESULTS}/reference_study.log",
