namespace Restow.Benchmarks.Fleets;

internal readonly record struct Step(int Pod, int Node);

/// <summary>What a method decided: which pods restart on which node, slot by slot.</summary>
/// <param name="Recreates">Old pods stop before new ones start: a slot needs no spare room, and its services are down.</param>
internal sealed record Schedule(IReadOnlyList<IReadOnlyList<Step>> Slots, bool Recreates = false)
{
    /// <summary>Every method is scored by this replay, not by what it reports.</summary>
    /// <exception cref="InvalidOperationException">A node runs out of room.</exception>
    public Score ReplayOn(PaperFleet fleet)
    {
        int[] homes = [.. fleet.Pods.Select(pod => pod.Home)];
        foreach (var (index, slot) in Slots.Index())
        {
            var running = fleet.PodIds.Except(Recreates ? slot.Select(step => step.Pod) : []).Select(pod => new Step(pod, homes[pod])).Concat(slot);
            if (running.GroupBy(step => step.Node).FirstOrDefault(node => node.Sum(step => fleet.Pods[step.Pod].Millicores) > PaperFleet.NodeMillicores) is { } full)
            {
                throw new InvalidOperationException($"Node {full.Key} runs out of room in slot {index + 1}.");
            }

            foreach (var step in slot)
            {
                homes[step.Pod] = step.Node;
            }
        }

        var tight = fleet.Bounds.Where(bound => bound.IsTight).ToList();
        return new Score(
            Saving: 100 - (100.0 * homes.Distinct().Sum(fleet.PriceOf) / fleet.NodeIds.Sum(fleet.PriceOf)),
            Moves: Slots.Sum(slot => slot.Count),
            Slots: Slots.Count,
            BoundsMet: tight.Count == 0 ? 100 : 100.0 * tight.Count(bound => fleet.Regions[homes[bound.From]] == fleet.Regions[homes[bound.To]]) / tight.Count);
    }
}

/// <param name="Saving">The percentage of the bill that is for nodes with no pod left.</param>
/// <param name="BoundsMet">The percentage of tight latency bounds that hold at the end.</param>
internal sealed record Score(double Saving, int Moves, int Slots, double BoundsMet);
