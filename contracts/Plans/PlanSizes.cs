namespace Restow.Contracts.Plans;

/// <summary>How large the plan's nodes and moving pods were when it was made, so that it can be drawn without the fleet.</summary>
public sealed record PlanSizes(IReadOnlyList<NodeSize> Nodes, IReadOnlyList<MoveSize> Moves);

/// <param name="Requested">Before the first slot.</param>
public sealed record NodeSize(string Cluster, string Node, Amount Allocatable, Amount Requested);

/// <param name="Cluster">The one that the pod leaves.</param>
/// <param name="New">What its replacement takes.</param>
public sealed record MoveSize(string Cluster, string Namespace, string Pod, Amount Old, Amount New);

/// <summary>CPU is in millicores and memory in bytes.</summary>
public readonly record struct Amount(long Cpu, long Memory)
{
    public static Amount Sum(IEnumerable<Amount> amounts) => amounts.Aggregate(default(Amount), (sum, amount) => new(sum.Cpu + amount.Cpu, sum.Memory + amount.Memory));
}
