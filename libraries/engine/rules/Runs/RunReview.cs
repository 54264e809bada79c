using Restow.Contracts.Api;
using Restow.Contracts.Facts;
using Restow.Contracts.Messages;
using Restow.Contracts.Plans;
using Restow.Rules.Fleets;
using Restow.Rules.Purchases;

namespace Restow.Rules.Runs;

/// <summary>
/// Decides what a running plan does next, on live state: which nodes it gives back, how its moves are repaired, which
/// cohorts start, and which nodes are empty. Whatever starts has passed the verifier in this very review.
/// </summary>
internal sealed class RunReview
{
    private readonly FleetFacts _live;
    private readonly RunTerms _terms;
    private readonly Remainder _remainder;
    private readonly Projection _projection;
    private readonly Occupants _occupants;
    private readonly Deliveries _deliveries;

    private RunReview(FleetFacts live, RunProgress run, RunTerms terms)
    {
        (_live, _terms) = (live, terms);
        _remainder = new Remainder(run, terms, live.Now);
        _projection = new Projection(live, run, terms.PlanId);
        _occupants = new Occupants(live, run, _remainder, terms.Options);
        _deliveries = new Deliveries(live, terms, _remainder);
    }

    /// <summary>Nothing of the run's own doing is still to show in the view.</summary>
    private bool IsAtRest => _projection.InFlight.Count + _projection.Restarting.Count == 0;

    public static CohortReview Of(FleetFacts live, RunProgress run, RunTerms terms) =>
        new RunReview(live, Deliveries.WithRealNames(run, terms), terms).Decide();

    private CohortReview Decide()
    {
        DropUncordoned();
        PendingPods.GiveRoomBack(_live, _projection, _remainder);
        _occupants.GiveUpOverdueJobs();
        var showsRoom = _projection.ShowsSuccessors && _deliveries.AreInView();
        var cohorts = _terms.Allowance is not null && showsRoom ? Plan() : [];
        var isViewBehind = _projection.InFlight.Any(move => !move.IsInFlight) || (_terms.Allowance is not null && !showsRoom);
        return _remainder.ToReview() with
        {
            Cohorts = cohorts,
            Orders = _deliveries.Orders,
            DroppedPurchases = _deliveries.Dropped(),
            AwaitedNodes = _occupants.Awaited(),
            EmptyNodes = _occupants.Empty(),
            AskAgain = _projection.IsStoppingPods || isViewBehind,
        };
    }

    private List<CohortOrder> Plan()
    {
        DropBackedOffWorkloads();
        _deliveries.DropForbidden();
        _deliveries.DropWhatNoLongerPays();

        // A run with no repair gives up at the first obstacle, but only on a view that its own moves do not blur.
        var isFinal = _terms.Repairs || IsAtRest;
        var book = BookOf(_projection.Eventual(_remainder.Release), _terms.Options, isPatient: _terms.Repairs || !IsAtRest);
        var ids = _remainder.Unstarted.ToList();
        if (_terms.Repairs)
        {
            var repair = new Repair(book, _remainder, _terms, new Assignments(book.Fleet, _remainder, _terms, _projection.InFlight).Make())
            {
                WhyMissing = _deliveries.WhyMissing,
            };
            repair.Run(roomMayCome: !IsAtRest || _live.Clusters.Any(IsChanging));
            ids = [.. _remainder.Unstarted.Except(repair.Parked)];
        }

        var verified = Verify(book, ids);
        var holding = ids.ToLookup(id => verified.Holds(_remainder.Moves[id].Move));
        if (isFinal)
        {
            verified.Dropped.ToList().ForEach(node => _remainder.Drop(node.Node, node.Reason));
            holding[false].ToList().ForEach(id => _remainder.DropMove(id));
        }

        return holding[true].Any() ? Pick(book, verified, holding[true].ToDictionary(id => book.Fleet.Find(_remainder.Moves[id].Move)!)) : [];
    }

    private RuleBook BookOf(FleetFacts facts, PlanningOptions options, bool isPatient)
    {
        var book = new RuleBook(facts.With(_deliveries.Expected), options, _terms.PlanId, isPatient);
        var made = _remainder.Moves.Where(move => move.Move.Kind == MoveKind.Surge && (move.IsInFlight || move.State == MoveState.Moved));
        book.Fleet.NoteOrigins(made.Select(move => (move.Move, move.Replacement!)));
        if (options.Preferences == PreferenceMode.Keep)
        {
            book.Preferences.AllowStateBeforeRun(book.Fleet.Origins!);
        }

        return book;
    }

    /// <summary>A person who undoes the plan's cordon is not overruled.</summary>
    private void DropUncordoned()
    {
        foreach (var cluster in _live.Clusters)
        {
            foreach (var node in cluster.Facts.OfType<NodeFact>().Where(node => !node.Unschedulable && _projection.IsCordonedByPlan(node)))
            {
                _remainder.Drop(new NodeRef(cluster.Name, node.Name), "Someone has uncordoned it.");
            }
        }
    }

    private bool IsChanging(ClusterFacts cluster) =>
        _remainder.Release.Any(node => node.Cluster == cluster.Name)
        && cluster.Facts.Any(fact => fact is DeploymentFact { RollingOut: true, Paused: false } || (fact is PodFact pod && Occupancy.IsStopping(pod, _live.Now)));

    private void DropBackedOffWorkloads()
    {
        var causes = _remainder.Moves.Where(move => move.BacksOffWorkload).ToLookup(move => (move.Move.To.Cluster, move.Move.Namespace, move.Move.Workload));
        foreach (var id in causes.Count == 0 ? [] : _remainder.Unstarted.ToList())
        {
            var move = _remainder.Moves[id].Move;
            if (causes[(move.To.Cluster, move.Namespace, move.Workload)].FirstOrDefault() is { } cause)
            {
                var reason = $"{move.Namespace}/{move.Pod} is not moved, since its workload is backed off. {cause.Reason}";
                _remainder.Drop(move.From, reason);
                _remainder.DropMove(id, reason);
            }
        }
    }

    private LiveReview Verify(RuleBook book, List<int> ids)
    {
        var moves = ids.ConvertAll(id => _remainder.Moves[id]);
        var slots = moves.GroupBy(move => (move.Move.Kind, move.Slot)).OrderBy(slot => slot.Key).Select(slot => new Slot([.. slot.Select(move => move.Move)]));

        // An autoscaler may remove a node as soon as its last pod has moved. That is no reason to drop it from the plan.
        var sources = moves.Select(move => move.Move.From).ToHashSet();
        var release = _remainder.Release.Where(node => book.Fleet.Find(node) is not null || sources.Contains(node));
        var restarts = _remainder.Moves.Count(move => move is { Move.Kind: MoveKind.Restart, State: MoveState.Moved or MoveState.Failed })
            + _projection.Restarting.Count;
        var review = new LiveReview(book, new PlanSteps([.. slots], [.. release]), _terms.MaxRestarts - restarts, _remainder.WaitingNodes);
        if (_remainder.Release.Count < _remainder.Nodes.Count(node => node.State != NodeState.Released))
        {
            review.GiveUpNeedlessMoves();
        }

        if (IsAtRest)
        {
            review.KeepSpareRoom();
        }

        return review;
    }

    private List<CohortOrder> Pick(RuleBook book, LiveReview verified, Dictionary<Pod, int> ids)
    {
        // Preferences bind the outcome, and not each step towards it.
        var present = BookOf(_projection.Present(), _terms.Options with { Preferences = PreferenceMode.Ignore }, isPatient: false);
        var check = new CohortCheck(book, verified.Timeline, present);
        var traffic = new Traffic(book, verified.Timeline, _projection, _terms);

        // No pod leaves a node that may not be emptied after all. A budget that the run's own restarts have spent is no such sign.
        foreach (var pod in ids.Keys.Where(pod => !traffic.IsMoving(pod) && _projection.Restarting.Count == 0))
        {
            if (check.Refusal(pod) is { MayPass: true } obstacle)
            {
                _remainder.WaitOut(pod.Home.Ref, obstacle.Message);
            }
        }

        var picker = new CohortPicker(verified.Timeline, check, _remainder, traffic);
        picker.PickSurges();

        // A node that has just been dropped may have been what paid for a purchase. The next review knows.
        if (traffic.HasAllowance && !_remainder.HasDropped)
        {
            _deliveries.Order(picker.Needs);
        }

        // A busy agent works in this order, so the moves that free room for others come first.
        var wanted = ids.Keys.Except(traffic.Cohorts.SelectMany(cohort => cohort)).Select(verified.Timeline.TargetOf).ToHashSet();
        var started = traffic.Cohorts.OrderByDescending(cohort => cohort.Exists(pod => wanted.Contains(pod.Home)));
        List<CohortOrder> cohorts = [.. started.Select(cohort => new CohortOrder([.. cohort.Select(pod => ids[pod]).Order()]))];

        // The scheduler places a successor, and could give it the room that a surge needs.
        var isRestartsTurn = _projection.InFlight.Count == 0 && _remainder.Unstarted.All(id => _remainder.Moves[id].Move.Kind == MoveKind.Restart);
        var most = Math.Min(_terms.Allowance!.Value, _terms.MostAtOnce - _projection.Restarting.Count);
        var restarts = isRestartsTurn ? picker.PickRestarts(new RestartWave(present), most) : [];
        cohorts.AddRange(restarts.Select(pod => new CohortOrder([ids[pod]]) { Restart = verified.BriefOf(pod, beside: restarts) }));
        var willChange = _projection.IsStoppingPods || _remainder.HasDropped || _deliveries.AreComing;
        if (cohorts.Count == 0 && IsAtRest && traffic.HasAllowance && !willChange)
        {
            BreakStandstill(picker.Hindrances, [.. ids.Keys.Where(pod => isRestartsTurn || !pod.Restarts)]);
        }

        return cohorts;
    }

    /// <summary>Nothing starts, and nothing that the run has begun will change that. So every wait must have an end.</summary>
    private void BreakStandstill(Dictionary<Pod, Fault> hindrances, List<Pod> movers)
    {
        var stuck = movers.FindAll(pod => _remainder.Release.Contains(pod.Home.Ref));
        if (_remainder.WaitingNodes.Count == 0 && stuck.Find(pod => hindrances.GetValueOrDefault(pod)?.Code == "MaxSurge") is { } knotted)
        {
            _remainder.Drop(knotted.Home.Ref, hindrances[knotted].Message);
            return;
        }

        foreach (var pod in stuck.OrderByDescending(hindrances.ContainsKey))
        {
            _remainder.WaitOut(pod.Home.Ref, hindrances.GetValueOrDefault(pod)?.Message ?? $"{pod} waits for another move that is held up");
        }

        // What is left only makes room for a restart, or for nothing.
        foreach (var pod in stuck.Count > 0 ? [] : movers.Take(1))
        {
            var reason = hindrances.GetValueOrDefault(pod)?.Message ?? $"{pod} cannot make room";
            _remainder.Unstarted.Select(id => _remainder.Moves[id].Move.From).ToList().ForEach(node => _remainder.WaitOut(node, reason));
        }
    }
}
