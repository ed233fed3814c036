"""Publishes a finished run, and brings the docs' numbers into line with it."""

import sys
from pathlib import Path

from nestopt.errors import NestoptError
from nestopt.replication.analysis.generated_docs import refreshed
from nestopt.replication.files import write_text
from nestopt.replication.planning import searches
from nestopt.replication.planning.plan import REBUILT, STUDY
from nestopt.replication.provenance.publish import publish

REFERENCE = Path("figures/reference")


def main(figures: str, *flags: str) -> None:
    destination = REFERENCE / STUDY if Path(figures).name == STUDY else REFERENCE
    older_code = "--older-code" in flags
    try:
        publish(Path(figures), destination, older_code=older_code)
        if Path(figures, REBUILT, "verdicts.json").is_file() and searches.FOUND.is_file():
            publish(Path(figures, REBUILT), REFERENCE / REBUILT, older_code=older_code)
    except (NestoptError, OSError) as error:
        sys.exit(f"nestopt: {error}")
    for page in [*Path().glob("README.md"), *Path("docs").glob("*.md")]:
        text = page.read_text(encoding="utf-8")
        if (current := refreshed(text, REFERENCE)) != text:
            write_text(page, current)
    print(f"Published {figures}/ as {destination}/.", file=sys.stderr)


if __name__ == "__main__":
    main(*sys.argv[1:])
