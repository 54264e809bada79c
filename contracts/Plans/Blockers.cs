namespace Restow.Contracts.Plans;

/// <summary>One cause that keeps nodes, over the whole fleet.</summary>
/// <param name="Example">The reason as its dearest node gives it.</param>
/// <param name="Hourly">The price of all the nodes that it holds.</param>
/// <param name="HourlyAlone">The price of those that nothing else holds.</param>
public sealed record Blocker(KeptReason Example, int Nodes, double Hourly, double HourlyAlone)
{
    public string Description => Nodes == 1 ? Example.Message : $"for example, {Example.Message}";
}

public static class Blockers
{
    /// <summary>Those that hold the most money first.</summary>
    public static IReadOnlyList<Blocker> Of(Plan plan) =>
    [
        .. plan.Kept.OrderByDescending(node => node.HourlyPrice)
            .SelectMany(node => node.Reasons.Where(IsBlocker).DistinctBy(Cause), (node, reason) => (Node: node, Reason: reason))
            .GroupBy(held => Cause(held.Reason))
            .Select(cause => new Blocker(
                cause.First().Reason,
                cause.Count(),
                cause.Sum(held => held.Node.HourlyPrice),
                cause.Where(held => held.Node.Reasons.All(reason => Cause(reason) == cause.Key)).Sum(held => held.Node.HourlyPrice)))
            .Where(blocker => blocker.Hourly > 0)
            .OrderByDescending(blocker => blocker.Hourly)
            .ThenByDescending(blocker => blocker.HourlyAlone),
    ];

    /// <summary>Other reasons say that a node is needed or cheap to keep, which leaves nothing to act on.</summary>
    public static bool IsBlocker(KeptReason reason) => reason.Code is not ("Target" or "NotWorthIt" or "ControlPlane" or "AlreadyReleased" or "MorePinnedPods");

    private static (string Code, string? Workload) Cause(KeptReason reason) => (reason.Code, reason.Workload);
}
