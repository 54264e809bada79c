using Restow.Contracts.Api;
using Restow.Contracts.Plans;
using Restow.Rules.Fleets;

namespace Restow.Rules.Runs;

/// <summary>
/// Fits the moves that a run has left to the fleet as it is now. A move that still holds is left alone if it can be.
/// No node joins those to release, and no restart or change of cluster is added.
/// </summary>
internal sealed class Repair
{
    private readonly RuleBook _book;
    private readonly Remainder _remainder;
    private readonly RunTerms _terms;
    private readonly Timeline _timeline;
    private readonly IReadOnlyDictionary<Pod, Assignment> _assignments;
    private readonly int _lastSurgeSlot;

    /// <summary>The pods that need a target, and why the one that they had will not do.</summary>
    private readonly Dictionary<Pod, string?> _unplaced = [];

    private readonly List<(Pod Pod, Pod For)> _roomMakers = [];
    private readonly HashSet<(string Namespace, string Workload)> _troubled;

    /// <param name="book">Of the fleet once the moves in flight are made.</param>
    public Repair(RuleBook book, Remainder remainder, RunTerms terms, IReadOnlyDictionary<Pod, Assignment> assignments)
    {
        (_book, _remainder, _terms, _assignments) = (book, remainder, terms, assignments);
        _troubled =
        [
            .. from move in remainder.Moves
               where move.BacksOffWorkload || move.State == MoveState.Failed || move.Retries > 0
               select (move.Move.Namespace, move.Move.Workload),
        ];
        _timeline = new Timeline(book.Fleet);
        _lastSurgeSlot = remainder.Moves.Where(move => move.Move.Kind == MoveKind.Surge).Select(move => move.Slot).DefaultIfEmpty(1).Max();
    }

    /// <summary>The moves that have no target for now. They stay in the run while their node waits.</summary>
    public HashSet<int> Parked { get; } = [];

    /// <summary>Says what has become of a target that was to be bought.</summary>
    public required Func<NodeRef, string?> WhyMissing { get; init; }

    /// <param name="roomMayCome">Pods are still coming and going, so a lack of room may pass.</param>
    public void Run(bool roomMayCome)
    {
        foreach (var assignment in _assignments.Values)
        {
            Replay(assignment);
        }

        TakeOutWhatBreaks();
        var stuck = Place();
        if (_unplaced.Count > 0)
        {
            SiblingTargets.KeepInZone(_book, _timeline);
        }

        GiveUpOrWait(stuck, roomMayCome);
        foreach (var assignment in _assignments.Values)
        {
            Record(assignment);
        }

        foreach (var (pod, other) in _roomMakers.Where(maker => EmptiesNode(maker.For)))
        {
            _remainder.Repair(id: null, _timeline.SlotOf(pod), _timeline.MoveOf(pod), $"It makes room for {other}.");
        }
    }

    private static double PriceOf(Node node) => node.Cluster.Facts.Prices.GetValueOrDefault(node.Name)?.Hourly ?? 0;

    private static IReadOnlyList<string> RefusedBy(Assignment assignment) => assignment.Planned?.RefusedTargets ?? [];

    private bool EmptiesNode(Pod pod) => _remainder.Release.Contains(pod.Home.Ref);

    private void Replay(Assignment assignment)
    {
        var pod = assignment.Pod;
        if (assignment.Planned is not { Move: var move, Slot: var slot })
        {
            _unplaced[pod] = null;
            return;
        }

        var target = _book.Fleet.Find(move.To);
        var fault = target is null ? WhyMissing(move.To) ?? $"{move.To.Node} has left the cluster"
            : RefusedBy(assignment).Contains(target.Name) ? assignment.Planned.Reason ?? $"{target} did not take it"
            : (pod.CanMove ? Verifier.LabelFault(move, pod) : null)?.Message ?? _book.Refusal(pod, target)?.Message;
        if (fault is null)
        {
            _timeline.Move(pod, target!, pod.Restarts ? _lastSurgeSlot + slot : slot);
        }
        else
        {
            _unplaced[pod] = fault;
        }
    }

    private void TakeOutWhatBreaks()
    {
        new NeedlessMoves(_book, _timeline, _remainder.Release).GiveUp();
        while (Verifier.Findings(_book, _timeline).ToList() is [_, ..] findings)
        {
            foreach (var finding in findings.Where(finding => finding.Causes.All(_timeline.Moves)))
            {
                // A small pod is the easiest to put elsewhere.
                var pod = finding.Causes.OrderByDescending(_timeline.SlotOf).ThenBy(cause => cause.Running.Size[ResourceTable.Cpu]).First();
                _timeline.Stay(pod);
                _unplaced[pod] = finding.Fault.Message;
            }
        }
    }

    /// <summary>Null for a pod that no other target would help. A restart's target is the verifier's to choose.</summary>
    private Errand? ErrandOf(Pod pod)
    {
        if (!_assignments.TryGetValue(pod, out var assignment))
        {
            return MayMakeRoom(pod) ? new Errand(pod, pod.Home.Cluster, Slots: [1], Refused: []) : null;
        }

        var planned = assignment.Planned;
        var cluster = planned is null ? pod.Home.Cluster : _book.Fleet.Clusters.Find(each => each.Name == planned.Move.To.Cluster);
        if (!EmptiesNode(pod) || pod.Restarts || planned?.Move.Kind == MoveKind.Restart || cluster is null || pod.ReplacementIn(cluster) is null)
        {
            return null;
        }

        int[] slots = [planned?.Slot ?? 1, _lastSurgeSlot, 1, 2];
        return new Errand(pod, cluster, [.. slots.Distinct()], RefusedBy(assignment));
    }

    /// <summary>A pod that the run has moved once is left in peace, and so is a workload that would only make it wait.</summary>
    private bool MayMakeRoom(Pod pod) =>
        pod is { CanMove: true, Restarts: false, Deployment: { UnreadyPods: [] } deployment }
        && deployment.WhyUnsettled() is null
        && _terms.IsInScope(pod.Namespace)
        && _book.Fleet.Origins?.ContainsKey(pod) != true
        && !_troubled.Contains((pod.Namespace, pod.Workload));

    /// <summary>Returns the pods that fit nowhere.</summary>
    private List<Pod> Place()
    {
        var errands = _unplaced.Keys.Where(EmptiesNode).Select(ErrandOf).OfType<Errand>()
            .OrderByDescending(errand => errand.Pod.Running.Size[ResourceTable.Cpu])
            .ToList();
        if (errands.Count > 0)
        {
            var moves = _remainder.Moves.Count(move => move.State != MoveState.Dropped) + _assignments.Values.Count(each => each.Id is null);
            var search = new TargetSearch(_book, _timeline, _remainder.Release, ErrandOf) { MovesLeft = _terms.MoveLimit!.Value - moves };

            // One move can make another possible, as under a spread constraint.
            while (errands.RemoveAll(search.TryPlace) > 0)
            {
            }

            _roomMakers.AddRange(search.RoomMakers);
        }

        return errands.ConvertAll(errand => errand.Pod);
    }

    private void GiveUpOrWait(List<Pod> stuck, bool roomMayCome)
    {
        var nodes = stuck.GroupBy(pod => pod.Home).OrderBy(pods => PriceOf(pods.Key) / pods.Count()).ToList();
        string Reason(Pod pod) => _unplaced[pod] is { } fault ? $"{fault}, and no other node takes {pod}" : $"{pod} has arrived on {pod.Home}, and no other node takes it";

        // One node a review, the least worth keeping: its own room may be all that the others need.
        if (nodes.Find(pods => !roomMayCome || _remainder.IsOverdue(pods.Key.Ref)) is { } first)
        {
            _remainder.Drop(first.Key.Ref, Reason(first.First()));
        }

        nodes.ForEach(pods => _remainder.Defer(pods.Key.Ref, Reason(pods.First())));
        Parked.UnionWith(stuck.Where(EmptiesNode).Select(pod => _assignments[pod].Id).OfType<int>());
    }

    private void Record(Assignment assignment)
    {
        var (pod, id, planned) = assignment;
        if (planned?.Move is { Kind: MoveKind.Restart } restart)
        {
            if (restart.Pod != pod.Name)
            {
                _remainder.Repair(id, planned.Slot, restart with { Pod = pod.Name }, $"It took the place of {restart.Pod}.");
            }
        }
        else if (_timeline.Moves(pod))
        {
            RecordSurge(assignment, _timeline.MoveOf(pod), _timeline.SlotOf(pod));
        }
        else if (id is { } unmade && !Parked.Contains(unmade))
        {
            _remainder.Drop(pod.Home.Ref, _unplaced.GetValueOrDefault(pod) ?? $"{pod} cannot move");
            _remainder.DropMove(unmade);
        }
    }

    private void RecordSurge(Assignment assignment, Move move, int slot)
    {
        var (pod, id, planned) = assignment;
        if (planned is null)
        {
            _remainder.Repair(id, slot, move, $"It has arrived on {pod.Home} since the plan was made.");
        }
        else if (planned.Move != move || planned.Slot != slot)
        {
            var cause = _unplaced.GetValueOrDefault(pod)?.TrimEnd('.') ?? "that suits another move";
            string?[] changes =
            [
                planned.Move.Pod != move.Pod ? $"It took the place of {planned.Move.Pod}." : null,
                planned.Move.To != move.To ? $"It goes to {move.To.Node} and not to {planned.Move.To.Node}: {cause}." : null,
                planned.Slot != slot ? $"It goes in slot {slot} and not in slot {planned.Slot}." : null,
            ];
            _remainder.Repair(id, slot, move, string.Join(' ', changes.OfType<string>()));
        }
    }
}
