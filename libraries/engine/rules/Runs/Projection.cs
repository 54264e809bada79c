using Restow.Contracts.Api;
using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules.Fleets;

namespace Restow.Rules.Runs;

/// <summary>The fleet as it will be if the surges in flight commit. The view may lag behind the run, or be ahead of it.</summary>
internal sealed class Projection
{
    private readonly FleetFacts _live;
    private readonly string _plan;
    private readonly Dictionary<PodKey, PodFact> _pods;
    private readonly HashSet<PodKey> _leaving = [];
    private readonly Lazy<ILookup<(string Cluster, string Namespace, string? Workload), ReplicaSetFact>> _replicaSets;

    public Projection(FleetFacts live, RunProgress run, Guid plan)
    {
        (_live, _plan) = (live, plan.ToString());
        _pods = FactsOf<PodFact>().ToDictionary(pod => new PodKey(pod.Cluster, pod.Fact.Namespace, pod.Fact.Name), pod => pod.Fact);
        _replicaSets = new(() => FactsOf<ReplicaSetFact>().ToLookup(set => (set.Cluster, set.Fact.Namespace, set.Fact.Owner?.Name), set => set.Fact));
        IsStoppingPods = _pods.Values.Any(pod => IsOurs(pod) && Occupancy.IsStopping(pod, live.Now));
        InFlight = [.. run.Moves.Where(move => move.Move.Kind == MoveKind.Surge && (move.IsInFlight || IsNotShownYet(move)))];
        Restarting = [.. run.Moves.Where(move => move is { Move.Kind: MoveKind.Restart, IsInFlight: true })];
        foreach (var move in InFlight)
        {
            Commit(move.Move, move.Replacement!);
        }
    }

    /// <summary>The surges that are in flight, or that the view still shows so.</summary>
    public IReadOnlyList<MoveProgress> InFlight { get; }

    /// <summary>The restarts whose successors are not Ready and settled yet.</summary>
    public IReadOnlyList<MoveProgress> Restarting { get; }

    /// <summary>Each of those successors has a node, so the view shows what room is left.</summary>
    public bool ShowsSuccessors => Restarting.All(restart =>
        restart is { Replacement: { } successor, LandedOn: { } node }
        && _pods.GetValueOrDefault(OldPodOf(restart.Move) with { Name = successor })?.NodeName == node
        && !(_pods.GetValueOrDefault(OldPodOf(restart.Move)) is { Deleting: false } old && old.NodeName == restart.Move.From.Node));

    /// <summary>Pods that the run has removed are still in their grace period.</summary>
    public bool IsStoppingPods { get; }

    /// <summary>The old pods are still terminating, so they take their room.</summary>
    public FleetFacts Present() => With(_ => true, (_, node) => node);

    /// <summary>The old pods have gone, and the nodes that the run has given up are open again.</summary>
    public FleetFacts Eventual(IReadOnlySet<NodeRef> release) => With(
        pod => !_leaving.Contains(pod) && !(_pods[pod].Deleting && IsOurs(_pods[pod])),
        (cluster, node) => IsCordonedByPlan(node) && !release.Contains(new NodeRef(cluster, node.Name)) ? Uncordoned(node) : node);

    public bool IsCordonedByPlan(NodeFact node) =>
        node.Annotations.GetValueOrDefault(RestowAnnotations.CordonedBy) == _plan && !node.Annotations.ContainsKey(RestowAnnotations.ReleasedBy);

    /// <summary>Keeps room for a Pending pod where the scheduler is expected to put it.</summary>
    public void Bind(string cluster, PodFact pod, string node) => _pods[new(cluster, pod.Namespace, pod.Name)] = pod with { NodeName = node };

    public static NodeFact Uncordoned(NodeFact node) => node with
    {
        Unschedulable = false,
        Taints = [.. node.Taints.Where(taint => taint.Key != Node.CordonTaint.Key)],
        Annotations = node.Annotations.Where(mark => mark.Key is not (RestowAnnotations.CordonedBy or RestowAnnotations.ReleasedBy)).ToDictionary(),
    };

    private static PodKey OldPodOf(Move move) => new(move.From.Cluster, move.Namespace, move.Pod);

    private IEnumerable<(string Cluster, T Fact)> FactsOf<T>() =>
        _live.Clusters.SelectMany(cluster => cluster.Facts.OfType<T>(), (cluster, fact) => (cluster.Name, fact));

    private bool IsOurs(PodFact pod) => pod.Labels.GetValueOrDefault(PlanMarks.Plan) == _plan;

    private bool IsNotShownYet(MoveProgress move) => move.State == MoveState.Moved && _pods.GetValueOrDefault(OldPodOf(move.Move)) is { Deleting: false } old && !old.IsFinished();

    private void Commit(Move move, string name)
    {
        var (oldKey, newKey) = (OldPodOf(move), new PodKey(move.To.Cluster, move.Namespace, name));
        var (old, replacement) = (_pods.GetValueOrDefault(oldKey), _pods.GetValueOrDefault(newKey));
        if (old is not null)
        {
            _pods[oldKey] = old with { Deleting = true };
            _leaving.Add(oldKey);
        }

        var model = move.ChangesCluster ? FromTemplate(move) : old;
        if (model is not null && replacement?.Owner is null)
        {
            var shape = replacement?.Shape ?? model.Shape;
            _pods[newKey] = model with { Name = name, NodeName = move.To.Node, Phase = "Running", Ready = true, Deleting = false, Shape = shape };
        }
    }

    private PodFact? FromTemplate(Move move) =>
        _replicaSets.Value[(move.To.Cluster, move.Namespace, move.Workload)].MaxBy(set => set.Revision) is not { } current ? null : new PodFact
        {
            Namespace = move.Namespace,
            Name = "",
            Labels = current.Template.Labels,
            Annotations = current.Template.Annotations,
            Owner = new OwnerReference("ReplicaSet", current.Name, current.Uid),
            Shape = current.Template.Shape,
        };

    private FleetFacts With(Func<PodKey, bool> isThere, Func<string, NodeFact, NodeFact> change)
    {
        var pods = _pods.Where(pod => isThere(pod.Key)).ToLookup(pod => pod.Key.Cluster, pod => pod.Value);
        IEnumerable<Fact> Others(ClusterFacts cluster) =>
            cluster.Facts.Where(fact => fact is not PodFact).Select(fact => fact is NodeFact node ? change(cluster.Name, node) : fact);

        return _live with { Clusters = [.. _live.Clusters.Select(cluster => cluster with { Facts = [.. Others(cluster), .. pods[cluster.Name]] })] };
    }

    private readonly record struct PodKey(string Cluster, string Namespace, string Name);
}
