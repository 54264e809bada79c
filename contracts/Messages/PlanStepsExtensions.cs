using Restow.Contracts.Api;
using Restow.Contracts.Plans;

namespace Restow.Contracts.Messages;

internal static class PlanStepsExtensions
{
    /// <summary>The moves that have not begun, and the nodes that are still to be released.</summary>
    public static PlanSteps Remaining(IEnumerable<MoveProgress> moves, IEnumerable<NodeProgress> nodes) => new(
        [.. moves.Where(move => move.State == MoveState.Waiting).GroupBy(move => move.Slot).Select(slot => new Slot([.. slot.Select(move => move.Move)]))],
        [.. nodes.Where(node => node.State is NodeState.Waiting or NodeState.Cordoned).Select(node => node.Node)]);

    /// <summary>The clusters that the steps act on.</summary>
    public static IEnumerable<string> Clusters(this PlanSteps steps) => steps.Slots
        .SelectMany(slot => slot.Moves)
        .SelectMany(move => new[] { move.From, move.To })
        .Concat(steps.Release)
        .Select(node => node.Cluster)
        .Distinct();
}
