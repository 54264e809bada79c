using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules.Purchases;

namespace Restow.Rules.Fleets;

/// <summary>A fleet's facts, joined up and numbered. Nodes and pods are in name order, so the order of the input decides nothing.</summary>
internal sealed class Fleet
{
    private readonly Dictionary<string, Cluster> _clustersByName = [];

    /// <param name="runningPlan">The plan whose own cordons do not count against it.</param>
    /// <param name="byRequests">Sizes pods as the scheduler does, whatever memory they use.</param>
    /// <param name="awaitsJobs">A Job's pod does not keep its node from being released, but only delays that.</param>
    public Fleet(FleetFacts facts, Guid? runningPlan = null, bool byRequests = false, bool awaitsJobs = false)
    {
        facts = facts with { Clusters = [.. facts.Clusters.Select(NewNodes.AddTo)] };
        Now = facts.Now;
        Resources = new ResourceTable(facts);
        Regions = new RegionTable(facts);
        foreach (var clusterFacts in facts.Clusters.OrderBy(cluster => cluster.Name, StringComparer.Ordinal))
        {
            var cluster = new Cluster(Clusters.Count, clusterFacts);
            Clusters.Add(cluster);
            _clustersByName[cluster.Name] = cluster;
            var purchases = clusterFacts.Purchases.ToDictionary(purchase => purchase.Node);
            foreach (var fact in clusterFacts.Facts.OfType<NodeFact>().OrderBy(node => node.Name, StringComparer.Ordinal))
            {
                var node = new Node(Nodes.Count, cluster, fact, runningPlan)
                {
                    Region = Regions.IndexOf(fact.RegionIn(cluster.Name)),
                    Allocatable = Resources.RoomOf(fact),
                    Purchase = purchases.GetValueOrDefault(fact.Name),
                };
                Nodes.Add(node);
                cluster.Add(node);
            }

            AddPods(cluster, byRequests, awaitsJobs);
        }
    }

    public DateTimeOffset Now { get; }

    public ResourceTable Resources { get; }

    public RegionTable Regions { get; }

    public List<Cluster> Clusters { get; } = [];

    public List<Node> Nodes { get; } = [];

    /// <summary>The pods that take room.</summary>
    public List<Pod> Pods { get; } = [];

    /// <summary>
    /// Null outside a run. In one, where the pods that it has moved came from. A run makes the moves of a slot a few at
    /// a time, so a spread that has been better for a moment may go back to what it was.
    /// </summary>
    public IReadOnlyDictionary<Pod, Node>? Origins { get; private set; }

    /// <param name="moves">Each with its replacement's name.</param>
    public void NoteOrigins(IEnumerable<(Move Move, string Replacement)> moves) => Origins = (
        from made in moves
        let pod = FindReplacement(made.Move, made.Replacement)
        let origin = Find(made.Move.From)
        where pod is not null && origin is not null
        select (pod, origin)).ToDictionary();

    public Pod? FindReplacement(Move move, string name) => Find(move with { From = move.To, Pod = name });

    public Node? Find(NodeRef node) => _clustersByName.GetValueOrDefault(node.Cluster)?.FindNode(node.Node);

    public Pod? Find(Move move) => Find(move.From)?.Pods.Find(pod => pod.Name == move.Pod && pod.Namespace == move.Namespace);

    /// <summary>A pod that is not bound yet takes room too, if it can only be meant for one node.</summary>
    private static string? NodeOf(PodFact pod) => pod switch
    {
        { NodeName: { } bound } => bound,
        { Deleting: true } => null,
        { Owner.Kind: "DaemonSet", Shape.NodeAffinity: [{ Fields: [{ Operator: "In", Values: [var only] }] }, ..] } => only,
        _ => pod.NominatedNode,
    };

    private void AddPods(Cluster cluster, bool byRequests, bool awaitsJobs)
    {
        var unfinished = cluster.Facts.Facts.OfType<PodFact>().Where(pod => !pod.IsFinished());
        foreach (var fact in unfinished.OrderBy(pod => pod.Namespace, StringComparer.Ordinal).ThenBy(pod => pod.Name, StringComparer.Ordinal))
        {
            var owner = cluster.Owners.Of(fact);
            if (!fact.Deleting)
            {
                owner?.Add(fact, Now);
            }

            if (NodeOf(fact) is { } name && cluster.FindNode(name) is { } home)
            {
                var size = byRequests ? Resources.SizeOf(fact.Shape) : Resources.FootprintOf(fact.Shape, cluster.Usage.MemoryOf(fact));
                var pod = new Pod(Pods.Count, fact, home, owner, size, awaitsJobs);
                Pods.Add(pod);
                home.Add(pod);
                cluster.Copies.Add(pod.Running);
            }
        }
    }
}
