using Restow.Contracts.Api;
using Restow.Contracts.Plans;

namespace Restow.Executor.Runs;

/// <summary>Where each move and node of a run stands, and which have changed since they were stored. No question costs a walk over the plan.</summary>
internal sealed class RunLedger
{
    private readonly List<MoveProgress> _moves = [];
    private readonly List<NodeProgress> _nodes;
    private readonly Dictionary<NodeRef, int> _nodeIds;
    private readonly HashSet<int> _unstarted = [];
    private readonly HashSet<NodeRef> _pending = [];
    private readonly HashSet<NodeRef> _waiting = [];
    private readonly HashSet<NodeRef> _awaited = [];
    private readonly HashSet<NodeRef> _ownCordons;

    public RunLedger(IEnumerable<MoveProgress> moves, IEnumerable<NodeProgress> nodes, IEnumerable<NodeRef> ownCordons)
    {
        (_nodes, _ownCordons) = ([.. nodes], [.. ownCordons]);
        _nodeIds = _nodes.Index().ToDictionary(node => node.Item.Node, node => node.Index);
        _nodes.ToList().ForEach(Set);
        foreach (var move in moves)
        {
            Set(_moves.Count, move);
        }
    }

    public IReadOnlyList<MoveProgress> Moves => _moves;

    public IReadOnlyList<NodeProgress> Nodes => _nodes;

    public IReadOnlyCollection<int> Unstarted => _unstarted;

    /// <summary>The nodes that are still to be released.</summary>
    public IReadOnlyCollection<NodeRef> Pending => _pending;

    /// <summary>Those of them that an obstacle holds up.</summary>
    public IReadOnlyCollection<NodeRef> Waiting => _waiting;

    /// <summary>Those of them on which only Jobs are left.</summary>
    public IReadOnlySet<NodeRef> Awaited => _awaited;

    public IReadOnlySet<NodeRef> OwnCordons => _ownCordons;

    public PurchaseLedger Purchases { get; init; } = new([], []);

    public HashSet<int> ChangedMoves { get; } = [];

    public HashSet<int> ChangedNodes { get; } = [];

    /// <summary>Those that the work which is left acts on.</summary>
    public IEnumerable<string> Clusters =>
        _unstarted.SelectMany(id => new[] { _moves[id].Move.From, _moves[id].Move.To }).Concat(_pending).Select(node => node.Cluster).Distinct();

    public static RunLedger Of(PlanSteps steps) => new(
        steps.Slots.SelectMany((slot, index) => slot.Moves.Select(move => new MoveProgress(index + 1, move, MoveState.Waiting))),
        steps.Release.Select(node => new NodeProgress(node, NodeState.Waiting)),
        ownCordons: [])
    {
        Purchases = new(steps.Buy, steps.Buy.Select(PurchaseProgress.Of)),
    };

    public NodeProgress? Find(NodeRef node) => _nodeIds.TryGetValue(node, out var id) ? _nodes[id] : null;

    /// <param name="id">One past the last adds a move.</param>
    public void Set(int id, MoveProgress move)
    {
        if (id == _moves.Count)
        {
            _moves.Add(move);
        }

        _moves[id] = move;
        Include(_unstarted, id, move.State == MoveState.Waiting);
        ChangedMoves.Add(id);
    }

    public void Set(NodeProgress node)
    {
        _nodes[_nodeIds[node.Node]] = node;
        Include(_pending, node.Node, node.IsPending);
        Include(_waiting, node.Node, node.WaitingSince is not null);
        Include(_awaited, node.Node, node.AwaitsJobsUntil is not null);
        ChangedNodes.Add(_nodeIds[node.Node]);
    }

    public void SetOwnCordon(NodeRef node, bool isOwn)
    {
        Include(_ownCordons, node, isOwn);
        ChangedNodes.Add(_nodeIds[node]);
    }

    private static void Include<T>(HashSet<T> set, T item, bool isMember)
    {
        if (isMember)
        {
            set.Add(item);
        }
        else
        {
            set.Remove(item);
        }
    }
}
