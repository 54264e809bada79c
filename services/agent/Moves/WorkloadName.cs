using Restow.Agent.Api;
using Restow.Contracts.Facts;
using Restow.Contracts.Plans;

namespace Restow.Agent.Moves;

/// <summary>Names a workload whose pods surge. A Rollout often has the name of the Deployment that it took over from.</summary>
internal readonly record struct WorkloadName(string Kind, string Namespace, string Name)
{
    public static WorkloadName Of(Move move) => new(KindOf(move.WorkloadKind), move.Namespace, move.Workload);

    public static WorkloadName Of(KubeObject replacement) =>
        new(KindOf(replacement.Annotation(PlanMarks.WorkloadKind)), replacement.Namespace!, replacement.Annotation(Marks.Workload)!);

    private static string KindOf(string? stated) => stated == OwnerKinds.Rollout ? stated : OwnerKinds.Deployment;
}
