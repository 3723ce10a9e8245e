"""Every heuristic on a generated instance of every model, at equal time."""

import pandas as pd
from common import Study, duel

import moevrp
from moevrp import plots

MODELS = ("hetero", "speed-limit", "multigraph", "periodic", "bifuel", "prp", "vrptw", "custom")
ALGORITHMS = (
    *("nsga2", "moead", "annealing", "tabu", "nsga2-plain", "moead-plain"),
    *("nsga3", "sms-emoa", "deap-nsga2", "deap-spea2"),
)


def main() -> None:
    study = Study.from_arguments("all-algorithms", __doc__)
    customers, models = (4, MODELS[:1]) if study.quick else (40, MODELS)
    runs = moevrp.compare(
        {model: moevrp.generate(model, customers, seed=1) for model in models},
        ALGORITHMS,
        seeds=1 if study.quick else 3,
        out=study.out,
        workers=0,
        **study.budget(1.2),
    )
    plots.save(plots.boxes(runs), study.out / "hypervolume.png")
    for model in models[:1] if study.quick else models:
        plots.save(plots.convergence(runs, instance=model), study.out / f"convergence-{model}.png")
        plots.save(plots.front(runs, instance=model), study.out / f"fronts-{model}.png")

    summary = moevrp.summarise(runs)
    study.table("median-hypervolume-ratio", summary["median"].to_pandas().T)
    table = pd.DataFrame(
        {
            "mean rank": summary["mean_rank"].to_series(),
            "hypervolume ratio": runs["hypervolume_ratio"].mean(["instance", "seed"]).to_series(),
            "gap (%)": runs["gap"].mean(["instance", "seed"]).to_series(),
            "runs without a plan": runs["gap"].isnull().sum(["instance", "seed"]).to_series(),
        }
    ).sort_values("mean rank")
    study.table("ranking", table)
    first, second = table.index[:2]
    study.finding(
        "The default algorithm, nsga2, has the best fronts.",
        f"{first} ranks first ({table['mean rank'][first]:.2f}) and {second} second "
        f"({table['mean rank'][second]:.2f}); Holm-corrected p = "
        f"{summary['p_holm'].sel(algorithm=first, other=second).item():.3g}.",
    )
    costs = (100 + runs["gap"].mean("seed")).to_pandas()
    for baseline in ("annealing", "tabu"):
        study.finding(
            f"Its cheapest plan against {baseline}:", duel(costs["nsga2"], costs[baseline])
        )


if __name__ == "__main__":
    main()
