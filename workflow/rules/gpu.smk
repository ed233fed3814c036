# Slurm is asked for a GPU by every job that has a `gpu_model`, so only those that use one keep it.
GPU_RULES = {"tune": TUNING, "solve": RUNS}


def only_with_a_gpu(model):
    def resolve(wildcards, input, attempt, threads, rulename, async_run):
        if rulename in GPU_RULES and resource(GPU_RULES[rulename], "gpu", None)(wildcards):
            known = dict(input=input, attempt=attempt, threads=threads, rulename=rulename)
            return model.evaluate(wildcards, async_run=async_run, **known).value
        return None

    return resolve


for each in workflow.rules:
    if "gpu_model" in each.resources.keys():
        each.resources["gpu_model"] = only_with_a_gpu(each.resources["gpu_model"])
