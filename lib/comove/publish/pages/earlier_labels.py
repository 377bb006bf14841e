"""Keep the scorecard's links alive in a book that was copied from an earlier release."""

from collections.abc import Sequence

from comove.publish.execute.executed import Executed

# A claim's evidence, and where it stood before its chapter had that table.
_EARLIER = {
    "nowcasting-factor-model": "scorecard-targets",
    "nowcasting-looks": "scorecard-targets",
    "nowcasting-planted": "scorecard-targets",
    "nowcasting-rivals": "scorecard-targets",
    "nowcasting-scores": "scorecard-targets",
    "factors-by-number": "scorecard-targets",
    "factors-rules": "scorecard-targets",
    "ipi-forecasts-fotbi": "ipi-forecasts-verdicts",
    "leading-partners": "leading-map-uk",
    "leading-stars": "leading-table-3",
    "leading-winners": "leading-table-3",
    "placebo-again": "placebo-trial",
    "placebo-line-up": "placebo-control",
    "tsica-added-series": "tsica-adding",
    "placebo-viable": "placebo-protocols",
}


def redirect_evidence(done: Sequence[Executed]) -> None:
    """Point each link to a table that no chapter has at the table that it replaced."""
    outputs = [
        output["data"]
        for each in done
        for cell in each.notebook.cells
        for output in cell.get("outputs", [])
        if "text/markdown" in output.get("data", {})
    ]
    for label, earlier in _EARLIER.items():
        if any(f":name: {label}\n" in data["text/markdown"] for data in outputs):
            continue
        for data in outputs:
            data["text/markdown"] = data["text/markdown"].replace(f"(#{label})", f"(#{earlier})")
