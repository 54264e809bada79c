using Restow.Contracts.Api;
using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules.Fleets;
using Restow.Rules.Matching;
using Restow.Rules.Relations;
using Restow.Rules.Targets;

namespace Restow.Rules.Runs;

/// <summary>Gives a node back when a pod is Pending only because the run has cordoned it.</summary>
internal sealed class PendingPods
{
    private readonly Timeline _timeline;
    private readonly List<PodCopy> _pending;
    private readonly LabelIndex _index;
    private readonly ILookup<Pod, Rule> _rules;
    private readonly List<Pod> _placed = [];

    private PendingPods(ClusterFacts uncordoned, HashSet<FactKey> pending, DateTimeOffset now)
    {
        var fleet = new Fleet(new FleetFacts([uncordoned], now), byRequests: true);
        _timeline = new Timeline(fleet);
        _pending = [.. fleet.Pods.Where(pod => pending.Contains(pod.Fact.Key)).Select(pod => PlacementCheck.AsArrival(pod, _timeline, restarts: true))];
        _pending.ForEach(arrival => _timeline.Stay(arrival.Pod));
        _index = new LabelIndex(fleet.Clusters[0]);
        _rules = PlacementCheck.RulesOf(fleet.Clusters[0], _index, _pending)
            .SelectMany(rule => rule.Pods, (rule, pod) => (rule, pod))
            .ToLookup(each => each.pod, each => each.rule);
    }

    public static void GiveRoomBack(FleetFacts live, Projection projection, Remainder remainder)
    {
        if (live.Clusters.Any(cluster => cluster.Facts.Any(IsPending)))
        {
            foreach (var cluster in projection.Present().Clusters)
            {
                GiveRoomBack(cluster, projection, remainder, live.Now);
            }
        }
    }

    private static bool IsPending(Fact fact) => fact is PodFact { Unschedulable: true, Deleting: false, NodeName: null, Phase: "Pending" };

    private static void GiveRoomBack(ClusterFacts cluster, Projection projection, Remainder remainder, DateTimeOffset now)
    {
        var progress = remainder.Nodes.Where(node => node.Node.Cluster == cluster.Name).ToDictionary(node => node.Node.Node);
        var cordoned = cluster.Facts.OfType<NodeFact>()
            .Where(node => progress.TryGetValue(node.Name, out var state) && (state.Reversible || projection.IsCordonedByPlan(node)))
            .Select(node => node.Name)
            .ToHashSet();

        // A Deployment that takes a pod from another cluster makes one of its own for a moment.
        var arriving = projection.InFlight.Select(move => move.Move).Where(move => move.ChangesCluster && move.To.Cluster == cluster.Name).ToList();
        bool IsExtra(Fact pod) => arriving.Exists(move => move.Namespace == pod.Namespace && pod.Owner?.Name.StartsWith($"{move.Workload}-", StringComparison.Ordinal) == true);

        var pending = cluster.Facts.Where(fact => IsPending(fact) && !IsExtra(fact)).Select(fact => fact.Key).ToHashSet();
        if (pending.Count == 0 || cordoned.Count == 0)
        {
            return;
        }

        // A fleet holds only bound pods, so each is put on some node to begin with.
        var facts = cluster.Facts.Select(fact => fact switch
        {
            NodeFact node when cordoned.Contains(node.Name) => Projection.Uncordoned(node),
            PodFact pod when pending.Contains(pod.Key) => pod with { NodeName = cordoned.First() },
            _ => fact,
        });
        var scheduler = new PendingPods(cluster with { Facts = [.. facts] }, pending, now);
        var closed = cordoned.Where(node => progress[node].State != NodeState.Kept).ToHashSet();
        foreach (var (pod, node) in scheduler.Place(closed, node => progress[node].State == NodeState.Released))
        {
            projection.Bind(cluster.Name, pod.Fact, node.Name);
            if (closed.Remove(node.Name))
            {
                remainder.Drop(new NodeRef(cluster.Name, node.Name), $"{pod} is Pending, and fits on no node that is not cordoned");
            }
        }
    }

    /// <summary>Open nodes come first, then the cheapest that has not been released. The caller opens each node that is used.</summary>
    private IEnumerable<(Pod Pod, Node Node)> Place(HashSet<string> closed, Func<string, bool> isReleased)
    {
        var cluster = _timeline.Fleet.Clusters[0];
        (int Rank, double Price) CostOf(Node node) =>
            !closed.Contains(node.Name) ? default : (isReleased(node.Name) ? 2 : 1, cluster.Facts.Prices.GetValueOrDefault(node.Name)?.Hourly ?? 0);

        foreach (var siblings in _pending.GroupBy(arrival => (arrival.Pod.Namespace, arrival.Pod.Workload, arrival.Shape)))
        {
            foreach (var arrival in siblings)
            {
                if (cluster.Nodes.OrderBy(CostOf).FirstOrDefault(node => TryPlace(arrival, node)) is not { } chosen)
                {
                    break;
                }

                yield return (arrival.Pod, chosen);
            }
        }
    }

    private bool TryPlace(PodCopy arrival, Node node)
    {
        var pod = arrival.Pod;
        if (!node.IsOpen || !arrival.Filter!.MayBeChosen(node) || PlacementCheck.AffinityFault(arrival, node, _index) is not null)
        {
            return false;
        }

        _timeline.Move(pod, node, _placed.Count + 1);
        var neighbours = _placed.Where(other => _timeline.TargetOf(other) == node);
        if (Room.FirstShortage(_timeline, node, neighbours.Append(pod), headroom: 0) is null
            && _rules[pod].All(rule => rule.Check(_timeline, pod, _timeline.SlotOf(pod)) is null))
        {
            _placed.Add(pod);
            return true;
        }

        _timeline.Stay(pod);
        return false;
    }
}
