using Restow.Contracts.Api;
using Restow.Contracts.Facts;
using Restow.Contracts.Messages;
using Restow.Contracts.Plans;
using Restow.Rules.Fleets;

namespace Restow.Rules.Runs;

/// <summary>What is still on the nodes that a run is to release: nothing, only Jobs, or more.</summary>
internal sealed class Occupants
{
    private readonly Remainder _remainder;
    private readonly DateTimeOffset _now;
    private readonly TimeSpan? _wait;
    private readonly DateTimeOffset _startedAt;
    private readonly ILookup<NodeRef, (PodFact Pod, bool IsJob)> _byNode;

    public Occupants(FleetFacts live, RunProgress run, Remainder remainder, PlanningOptions options)
    {
        (_remainder, _now, _startedAt) = (remainder, live.Now, run.StartedAt ?? live.Now);
        _wait = options.WaitForJobsSeconds is { } seconds ? TimeSpan.FromSeconds(seconds) : null;
        var clusters = remainder.Release.Select(node => node.Cluster).ToHashSet();
        _byNode = (
            from facts in live.Clusters
            where clusters.Contains(facts.Name)
            let cluster = new Cluster(index: 0, facts)
            from pod in facts.Facts.OfType<PodFact>()
            let node = new NodeRef(facts.Name, pod.NodeName ?? "")
            where remainder.Release.Contains(node) && (Occupancy.HoldsNode(pod, cluster) || Occupancy.IsStopping(pod, _now))
            select (node, pod, IsJob: _wait is not null && Occupancy.EndsByItself(pod, cluster)))
            .ToLookup(each => each.node, each => (each.pod, each.IsJob));
    }

    private IEnumerable<NodeRef> WithNoMoveLeft => _remainder.Release.Except(
        _remainder.Moves.Where(move => move.IsInFlight || move.State == MoveState.Waiting).Select(move => move.Move.From));

    public List<NodeRef> Empty() => [.. WithNoMoveLeft.Where(node => !_byNode.Contains(node))];

    public List<AwaitedNode> Awaited() => _wait is not { } wait ? [] :
    [
        .. from node in WithNoMoveLeft
           where _byNode.Contains(node) && _byNode[node].All(each => each.IsJob)
           select new AwaitedNode(node, _startedAt + wait, $"{JobsOn(node)} must end first."),
    ];

    public void GiveUpOverdueJobs()
    {
        foreach (var pods in _now - _startedAt >= _wait ? _byNode.Where(pods => pods.Any(each => each.IsJob)) : [])
        {
            _remainder.Drop(pods.Key, $"{JobsOn(pods.Key)} did not end within {Wording.Span(_wait!.Value)}.");
        }
    }

    private string JobsOn(NodeRef node) =>
        Wording.Some(_byNode[node].Where(each => each.IsJob).Select(each => $"{each.Pod.Namespace}/{each.Pod.Name}").Order(StringComparer.Ordinal));
}
