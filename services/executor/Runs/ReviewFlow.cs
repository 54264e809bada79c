using Restow.Contracts.Api;
using Restow.Contracts.Messages;
using Restow.Contracts.Plans;
using Restow.Executor.Cohorts;
using Restow.Hosting.Bus;
using Restow.Policies;
using Restow.Store.Audit;

namespace Restow.Executor.Runs;

/// <summary>Asks the planner what to do next, one question at a time, and acts on its answer.</summary>
internal sealed class ReviewFlow(RunState run)
{
    /// <summary>How many more replacements may start for each that has turned Ready.</summary>
    private const int WaveGrowth = 10;

    /// <summary>Most pods stop within moments. For one that takes its time, the run's regular asking will do.</summary>
    private const int MostQuickRepeats = 20;

    private readonly RunData _data = run.Data;
    private readonly ReviewData _review = run.Data.Review;
    private readonly RunLedger _ledger = run.Ledger;

    /// <summary>Until a restart's successor has a node, nobody knows what room is left.</summary>
    private bool MayMove => run.Context.MayStart
        && _data.Stage == RunStage.Running
        && _data.Cohorts.TrueForAll(cohort => cohort.Restart is null || cohort.Started.Count > 0);

    private bool HasCordoned => _data.Clusters.Count > 0 && _data.Clusters.Values.All(cluster => cluster.HasCordoned);

    /// <param name="isDue">It is time to ask again, or to look for changes that nobody reports.</param>
    public void AskIfWanted(bool isDue)
    {
        if (!run.Context.MayStart)
        {
            // Time spent paused is no time spent waiting for an obstacle.
            SetWaiting([]);
            _review.NeedsRelist = true;
            _review.IsWanted = false;
        }

        var isBusy = run.OpenSteps.Any() && (_data.OneStepAtATime || !HasCordoned);
        var isNew = _review.Open is null && (isDue || _review.IsWanted) && !isBusy && run.Context.IsAsApproved;
        if (isNew)
        {
            var relist = _review.NeedsRelist && MayMove && _data.Cohorts.Count == 0;
            _review.Open = new CohortRequest(run.Context.PlanId, _data.NextStep()) { Relist = relist, Allowance = Allowance() };
            (_review.AskedAt, _review.IsWanted, _review.IsOutdated) = (run.Context.Now, false, false);
        }

        if (_review.Open is { } request && (isNew || isDue))
        {
            run.Effects.Messages.Add((Queues.Reviews, request));
        }
    }

    public void Take(CohortReview review)
    {
        if (_review.Open is not { } request || review.Step != request.Step)
        {
            return;
        }

        _review.Open = null;
        if (review.NotAsApproved || !run.Context.IsAsApproved || run.IsWindingDown)
        {
            return;
        }

        if (_data.Stage == RunStage.Finishing)
        {
            // The run is parked, so only the nodes that wait for Jobs are still its business.
            review.DroppedNodes.Where(node => _ledger.Awaited.Contains(node.Node)).ToList().ForEach(node => run.Keep(node.Node, node.Reason));
            new JobWaits(run).Take(review);
            return;
        }

        var mayStart = !_review.IsOutdated && MayMove;
        _review.NeedsRelist &= !request.Relist;
        Amend(review);
        if (request.Allowance is not null && run.Context.MayStart)
        {
            SetWaiting(review.WaitingNodes);
        }

        if (!run.OpenSteps.Any())
        {
            _data.OneStepAtATime = review.OneStepAtATime;
        }

        new JobWaits(run).Take(review);
        new PurchaseFlow(run).Take(review, mayOrder: mayStart && !run.IsWindingDown);
        _review.EmptyAnswers = review is { AskAgain: true, Cohorts: [], EmptyNodes: [] } ? _review.EmptyAnswers + 1 : 0;
        _review.IsWanted |= review.AskAgain && _review.EmptyAnswers < MostQuickRepeats;
        if (_data.Clusters.Count == 0)
        {
            TakeClusters(isSettled: mayStart && !_review.NeedsRelist && review.DroppedNodes.Count == 0);
        }
        else if (review.OneStepAtATime == _data.OneStepAtATime && !run.IsWindingDown)
        {
            Start(mayStart ? review.Cohorts : []);
            Release(review.EmptyNodes);
        }
    }

    /// <summary>The wave begins small, so that a registry that is down starts few pods, and begins so again after a failure.</summary>
    private int? Allowance()
    {
        var surging = _data.Cohorts.FindAll(cohort => cohort.Phase == CohortPhase.Surging);
        var settling = surging.Sum(cohort => cohort.Started.Count);
        var starting = surging.Sum(cohort => cohort.Moves.Count) - settling;
        var wave = run.Context.Settings.FirstWave + (WaveGrowth * _data.Streak);

        // More than the agents can work on would only make every message larger.
        var busy = _data.Cohorts.Sum(cohort => cohort.Moves.Count) - settling;
        var room = (run.Context.Settings.LargestWave * _data.Clusters.Count) - busy;
        return !MayMove ? null : HasCordoned ? Math.Max(0, Math.Min(wave - starting, room)) : 0;
    }

    /// <summary>Nothing is cordoned until a review has found nothing more to drop, so a plan that is stale touches no cluster.</summary>
    private void TakeClusters(bool isSettled)
    {
        foreach (var cluster in isSettled && _ledger.Pending.Count > 0 ? _ledger.Clusters.ToList() : [])
        {
            _data.Clusters[cluster] = new ClusterData();
        }
    }

    private void Amend(CohortReview review)
    {
        foreach (var repair in review.Repairs)
        {
            Apply(repair);
        }

        foreach (var (id, reason) in review.DroppedMoves.Where(move => _ledger.Moves.ElementAtOrDefault(move.Id)?.State == MoveState.Waiting))
        {
            run.SetMove(id, MoveState.Dropped, reason, AuditActions.MoveDropped);
        }

        foreach (var (node, reason) in review.DroppedNodes)
        {
            Drop(node, reason);
        }
    }

    private void Apply(MoveRepair repair)
    {
        var (id, slot, move, reason) = repair;
        var planned = _ledger.Moves.ElementAtOrDefault(id);
        if (!run.Context.Repairs || !(planned is null ? id == _ledger.Moves.Count && IsAddable(move) : IsLike(planned, move)))
        {
            _data.Fail($"The planner proposed a repair that the approval does not cover. {RunApproval.Describe(id, move)}".TrimEnd());
            return;
        }

        // The node may have come while the review was on its way.
        var target = _ledger.Purchases.All.FirstOrDefault(purchase => purchase.Planned == move.To)?.Target ?? move.To;
        move = move with { To = target };
        _ledger.Set(id, (planned ?? new MoveProgress(slot, move, MoveState.Waiting)) with { Slot = slot, Move = move, Repair = reason });
        run.Audit(AuditActions.MoveRepaired, move, move.From.Cluster, RunApproval.Describe(id, move) + reason);
    }

    private static bool IsLike(MoveProgress planned, Move move) => planned.State == MoveState.Waiting
        && planned.Move with { Pod = move.Pod, From = planned.Move.From with { Node = move.From.Node }, To = planned.Move.To with { Node = move.To.Node } } == move;

    private bool IsAddable(Move move) =>
        move is { Kind: MoveKind.Surge, ChangesCluster: false } && _ledger.Nodes.Any(node => node.Node.Cluster == move.From.Cluster);

    private void Drop(NodeRef node, string reason)
    {
        var cluster = _data.Clusters.GetValueOrDefault(node.Cluster);
        if (cluster is not null && _ledger.Find(node) is { Reversible: true })
        {
            cluster.NeedsCordon |= cluster.TakeBack.TryAdd(node.Node, reason);
        }
        else if (cluster is null || !new NodeFlow(run, node.Cluster, cluster).IsReleasing(node.Node))
        {
            run.Keep(node, reason);
        }
    }

    private void SetWaiting(IReadOnlyList<WaitingNode> waiting)
    {
        foreach (var node in _ledger.Waiting.Except(waiting.Select(each => each.Node)).ToList())
        {
            _ledger.Set(_ledger.Find(node)! with { WaitingSince = null, Reason = null });
        }

        foreach (var (node, reason) in waiting)
        {
            if (_ledger.Find(node) is { IsPending: true } progress && progress.Reason != reason)
            {
                _ledger.Set(progress with { WaitingSince = progress.WaitingSince ?? run.Context.Now, Reason = reason });
                if (progress.WaitingSince is null)
                {
                    run.Audit("node.waiting", node, reason);
                }
            }
        }
    }

    private void Start(IReadOnlyList<CohortOrder> cohorts)
    {
        var orders = !_data.OneStepAtATime || cohorts.Count < 2 ? cohorts
            : cohorts[0].Restart is { } brief ? [cohorts[0] with { Restart = brief with { Peers = [] } }]
            : [new CohortOrder([.. cohorts.SelectMany(cohort => cohort.Moves)])];
        foreach (var order in orders.Where(order => order.Moves.All(id => _ledger.Moves.ElementAtOrDefault(id)?.State == MoveState.Waiting)))
        {
            CohortFlow.Start(run, order);
        }
    }

    private void Release(IReadOnlyList<NodeRef> empty)
    {
        foreach (var nodes in run.Context.MayRelease && !_data.OneStepAtATime ? empty.ToLookup(node => node.Cluster, node => node.Node).ToList() : [])
        {
            if (_data.Clusters.TryGetValue(nodes.Key, out var cluster))
            {
                new NodeFlow(run, nodes.Key, cluster).Release(nodes);
            }
        }
    }
}
