using Restow.Contracts.Plans;

namespace Restow.Contracts.Messages;

internal static class PlanStepsExtensions
{
    /// <summary>The clusters that the steps act on.</summary>
    public static IEnumerable<string> Clusters(this PlanSteps steps) => steps.Slots
        .SelectMany(slot => slot.Moves)
        .SelectMany(move => new[] { move.From, move.To })
        .Concat(steps.Release)
        .Select(node => node.Cluster)
        .Distinct();
}
