using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules.Fleets;
using Restow.Rules.Margins;
using Restow.Rules.Targets;

namespace Restow.Rules;

/// <summary>
/// Shrinks what is left of a running plan until it holds on live state. It never adds a move or redirects a surge.
/// A restart's target only proves that there is room, so any node that has room will do in its place.
/// </summary>
internal sealed class LiveReview
{
    private readonly RuleBook _book;
    private readonly Timeline _timeline;
    private readonly HashSet<NodeRef> _release;
    private readonly IReadOnlyCollection<NodeRef> _waiting;
    private readonly List<DroppedNode> _dropped = [];
    private readonly HashSet<Pod> _redirected = [];
    private readonly HashSet<Move> _refused;

    /// <param name="restartsLeft">How many more pods may restart.</param>
    /// <param name="waiting">Nodes that the steps need not empty, since the run waits for what holds them to pass.</param>
    public LiveReview(RuleBook book, PlanSteps remaining, int restartsLeft, IReadOnlyCollection<NodeRef> waiting)
    {
        (_book, _release, _waiting) = (book, [.. remaining.Release], waiting);
        (_timeline, var refused) = Verifier.Replay(book, remaining);

        var slotOf = remaining.Slots.Index().SelectMany(slot => slot.Item.Moves, (slot, move) => (move, slot.Index)).ToLookup(each => each.move, each => each.Index + 1);
        refused.RemoveAll(each => book.Fleet.Find(each.Move) is { CanMove: true } pod && !_timeline.Moves(pod) && Verifier.LabelFault(each.Move, pod) is null
            && TryRedirect(pod, slotOf[each.Move].First()));
        _refused = new(refused.Select(each => each.Move), ReferenceEqualityComparer.Instance);

        // A pod that has gone by itself, or is going, needs no move and keeps no node.
        foreach (var (move, fault) in refused.Where(each => book.Fleet.Find(each.Move) is { HoldsNode: true } pod && !_timeline.Moves(pod)))
        {
            Drop(move.From, fault);
        }

        Mend();
        if (DropBeyond(restartsLeft))
        {
            Mend();
        }

        if (_dropped.Count > 0)
        {
            GiveUpNeedlessMoves();
        }
    }

    /// <summary>The moves that hold.</summary>
    public Timeline Timeline => _timeline;

    public IReadOnlyList<DroppedNode> Dropped => _dropped;

    /// <summary>For a run that takes whole slots.</summary>
    /// <param name="mostAtOnce">How many moves of one cluster the next batch may have.</param>
    public static ReviewedSteps Review(FleetFacts live, PlanSteps remaining, PlanningOptions options, Guid planId, int mostAtOnce = int.MaxValue, int restartsLeft = int.MaxValue)
    {
        var book = new RuleBook(live, options, planId);
        var review = new LiveReview(book, remaining, restartsLeft, waiting: []);
        var slots = remaining.Slots.Select(slot => new Slot([.. slot.Moves.Where(review.Holds)])).Where(slot => slot.Moves.Count > 0).ToList();
        var next = slots.Take(1).SelectMany(slot => slot.Moves).Select(move => (Move: move, Pod: book.Fleet.Find(move)!)).ToList();

        // Such a run follows one restart at a time.
        next = next is [{ Pod.Restarts: true } restart, ..] ? [restart] : next;
        var batch = SlotBatches.First(book, review.Timeline, next.ConvertAll(each => each.Pod), mostAtOnce);
        return new(new PlanSteps(slots, [.. remaining.Release.Where(review._release.Contains)]), review._dropped)
        {
            Next = [.. next.Where(each => batch.Contains(each.Pod)).Select(each => each.Move)],
            Restart = next is [{ Pod: { Restarts: true } first }] ? review.BriefOf(first, beside: []) : null,
        };
    }

    public bool Holds(Move move) => !_refused.Contains(move) && _timeline.Moves(_book.Fleet.Find(move)!);

    /// <param name="beside">The pods that restart at the same time.</param>
    public RestartBrief BriefOf(Pod pod, IEnumerable<Pod> beside) =>
        new(pod.Owner!.KindForAgent, pod.Fact.Uid, _timeline.TargetOf(pod).Name, [.. pod.Siblings.Select(sibling => sibling.Name)])
        {
            ControllerUid = pod.Fact.Owner!.Uid,
            Peers = [.. beside.Where(other => other != pod && other.Owner == pod.Owner).Select(other => other.Name)],
        };

    public bool GiveUpNeedlessMoves() => new NeedlessMoves(_book, _timeline, _release).GiveUp();

    /// <summary>Gives nodes back until the spare room that the plan must leave is there, as the cluster may have grown.</summary>
    public void KeepSpareRoom()
    {
        foreach (var cluster in _book.Options.Spare == SpareRoom.None ? [] : _book.Spare.Clusters)
        {
            while (NodeForSpareRoom(cluster) is var (node, shortfall))
            {
                Drop(node.Ref, shortfall.ToFault());
                Mend();
            }
        }
    }

    private (Node Node, Shortfall Shortfall)? NodeForSpareRoom(Cluster cluster)
    {
        var occupied = _book.Fleet.Pods.Where(pod => pod.HoldsNode).Select(_timeline.TargetOf).ToHashSet();
        var released = cluster.Nodes.Where(node => _release.Contains(node.Ref) && !occupied.Contains(node)).ToHashSet();
        var state = _book.Spare.After(cluster, _timeline, node => !released.Contains(node));
        var lost = _book.Spare.Lost(state, _book.Options.Spare).ToList();
        var best = SpareCheck.BestToKeep(state, lost, released, node => cluster.Facts.Prices.GetValueOrDefault(node.Name)?.Hourly ?? 1);
        return best is null ? null : (best, lost[0]);
    }

    private void Drop(NodeRef node, Fault cause)
    {
        if (_release.Remove(node))
        {
            _dropped.Add(new DroppedNode(node, cause.Message));
        }
    }

    private bool EmptiesNode(Pod pod) => _release.Contains(pod.Home.Ref);

    private void Mend()
    {
        foreach (var (node, fault) in Verifier.ReleaseFaults(_book, _timeline, [.. _release]))
        {
            if (fault.Code != "NotEmpty" || !_waiting.Contains(node))
            {
                Drop(node, fault);
            }
        }

        while (FindingsWithoutNeedlessRestarts() is { Count: > 0 } findings)
        {
            if (findings.SelectMany(finding => finding.Causes).OrderByDescending(_timeline.SlotOf).Any(pod => TryRedirect(pod, _timeline.SlotOf(pod))))
            {
                continue;
            }

            // Moves that free no node any more may be all that is in the way.
            if (_dropped.Count > 0 && GiveUpNeedlessMoves())
            {
                continue;
            }

            foreach (var finding in findings.Where(finding => finding.Causes.All(_timeline.Moves)))
            {
                var pod = finding.Causes.OrderBy(EmptiesNode).ThenByDescending(_timeline.SlotOf).First();
                _timeline.Stay(pod);
                Drop(pod.Home.Ref, finding.Fault);
            }
        }
    }

    /// <summary>Spends the restarts on whole nodes, in the plan's order. False if they suffice for all.</summary>
    private bool DropBeyond(int restartsLeft)
    {
        var released = _release.Count;
        foreach (var (node, restarts) in _timeline.Movers.Where(pod => pod.Restarts).OrderBy(_timeline.SlotOf).CountBy(pod => pod.Home.Ref))
        {
            if (restarts <= restartsLeft)
            {
                restartsLeft -= restarts;
            }
            else
            {
                Drop(node, new("MaxRestarts", $"emptying {node.Node} would exceed the limit of restarts, which has been lowered"));
            }
        }

        return _release.Count < released;
    }

    /// <summary>No pod restarts for a node that stays, whatever other moves that costs.</summary>
    private List<Finding> FindingsWithoutNeedlessRestarts()
    {
        _timeline.Movers.Where(pod => pod.Restarts && !EmptiesNode(pod)).ToList().ForEach(_timeline.Stay);
        return [.. Verifier.Findings(_book, _timeline)];
    }

    /// <summary>Looks for another node for a restart, once for each pod.</summary>
    private bool TryRedirect(Pod pod, int slot)
    {
        if (!pod.Restarts || !_redirected.Add(pod))
        {
            return false;
        }

        var (target, ownSlot) = (_timeline.TargetOf(pod).Index, _timeline.SlotOf(pod));
        var arrivals = _timeline.Movers.Where(other => other != pod).ToLookup(_timeline.TargetOf);
        foreach (var node in pod.Home.Cluster.Nodes.Where(node => !_release.Contains(node.Ref) && _book.Refusal(pod, node) is null))
        {
            _timeline.Move(pod, node, slot);
            if (Room.FirstShortage(_timeline, node, arrivals[node].Append(pod), _book.Options.Headroom) is null && _book.FirstBreach(_timeline, pod.Index) is null)
            {
                return true;
            }
        }

        _timeline.Set(pod.Index, target, ownSlot);
        return false;
    }
}
