"""The workflow's plan and jobs."""
