using Google.OrTools.Sat;
using Restow.Rules.Fleets;
using Restow.Solvers.Exact;
using Restow.Solvers.Problems;

namespace Restow.Solvers.Objectives;

/// <summary>Each released node that must wait for Jobs counts as one move, so that of two equal nodes the sure one goes.</summary>
internal sealed class WaitTerm(Problem problem) : Term
{
    public override (double Total, long Count) Largest =>
        problem.Billed.Count(Waits) is var count ? (problem.Alpha * count, count) : default;

    public static bool Waits(Node node) => node.Pods.Exists(pod => pod.IsAwaited);

    public override IEnumerable<(double Price, long Count)> Parts(Solution solution) => [(problem.Alpha, solution.Released.Count(Waits))];

    public override IEnumerable<(double Price, LinearExpr Count)> LinearForm(PlanModel model) =>
        model.Kept.Where(node => Waits(node.Key)).Select(node => (problem.Alpha, node.Value.NotAsExpr()));
}
