using Restow.Contracts.Api;
using Restow.Contracts.Messages;
using Restow.Contracts.Plans;

namespace Restow.Rules.Runs;

/// <summary>What is left of a run, and what one review has decided about it so far.</summary>
internal sealed class Remainder(RunProgress run, RunTerms terms, DateTimeOffset now)
{
    private readonly Dictionary<NodeRef, NodeProgress> _nodes = run.Nodes.ToDictionary(node => node.Node);
    private readonly HashSet<NodeRef> _release = [.. run.Nodes.Where(node => node.IsPending).Select(node => node.Node)];
    private readonly Dictionary<NodeRef, string> _dropped = [];
    private readonly Dictionary<NodeRef, string> _waiting = [];
    private readonly List<DroppedMove> _droppedMoves = [];
    private readonly SortedDictionary<int, MoveRepair> _repairs = [];
    private readonly List<MoveProgress> _moves = [.. run.Moves];

    public IReadOnlyList<MoveProgress> Moves => _moves;

    public IReadOnlyList<NodeProgress> Nodes => run.Nodes;

    /// <summary>The nodes that are still to be released.</summary>
    public IReadOnlySet<NodeRef> Release => _release;

    public IReadOnlyCollection<NodeRef> WaitingNodes => _waiting.Keys;

    /// <summary>The moves that have not begun.</summary>
    public IEnumerable<int> Unstarted => Enumerable.Range(0, _moves.Count).Where(id => _moves[id].State == MoveState.Waiting);

    public bool HasDropped => _dropped.Count > 0;

    /// <summary>The node waits, or has just been dropped, so the next review will know which of its moves are still of use.</summary>
    public bool IsInDoubt(NodeRef node) => _waiting.ContainsKey(node) || _dropped.ContainsKey(node);

    public bool IsOverdue(NodeRef node) => now - _nodes[node].WaitingSince >= terms.Patience;

    /// <summary>The first reason stands. A node that is no part of the run, or has been kept, is left as it is.</summary>
    public void Drop(NodeRef node, string reason)
    {
        if (_release.Remove(node) || _nodes.GetValueOrDefault(node) is { Reversible: true })
        {
            _dropped.TryAdd(node, reason);
            _waiting.Remove(node);
        }
    }

    /// <summary>Holds the node's moves back for now, however long it has waited.</summary>
    public void Defer(NodeRef node, string reason)
    {
        if (_release.Contains(node))
        {
            _waiting.TryAdd(node, reason);
        }
    }

    /// <summary>Holds the node's moves back, or drops it if it has waited for long enough.</summary>
    public void WaitOut(NodeRef node, string reason)
    {
        if (_release.Contains(node) && IsOverdue(node))
        {
            Drop(node, reason);
        }

        Defer(node, reason);
    }

    public void DropMove(int id, string? reason = null)
    {
        _moves[id] = _moves[id] with { State = MoveState.Dropped };
        var source = _moves[id].Move.From;
        var kept = _nodes.GetValueOrDefault(source) is { State: NodeState.Kept } node ? $"{source.Node} stays: {node.Reason}" : null;
        var cause = reason ?? _dropped.GetValueOrDefault(source) ?? kept ?? "It no longer helps to release a node.";
        _droppedMoves.Add(new DroppedMove(id, cause));
    }

    /// <param name="id">Null adds a move.</param>
    public void Repair(int? id, int slot, Move move, string reason)
    {
        if (id is null)
        {
            _moves.Add(new MoveProgress(slot, move, MoveState.Waiting));
        }

        var place = id ?? _moves.Count - 1;
        _moves[place] = _moves[place] with { Slot = slot, Move = move };
        _repairs[place] = new MoveRepair(place, slot, move, reason);
    }

    public CohortReview ToReview() => new(terms.PlanId, Step: 0)
    {
        Repairs = [.. _repairs.Values],
        DroppedMoves = _droppedMoves,
        DroppedNodes = [.. _dropped.Select(node => new DroppedNode(node.Key, node.Value))],
        WaitingNodes = [.. _waiting.Select(node => new WaitingNode(node.Key, node.Value))],
    };
}
