using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;
using Restow.Agent.Buying;
using Restow.Agent.Leases;
using Restow.Agent.Moves;
using Restow.Agent.Nodes;
using Restow.Contracts.Facts;

namespace Restow.Agent.Steps;

/// <summary>
/// Cleans up after a plan that nobody speaks of any more. It leaves a held replacement alone, because another
/// cluster may already be committing on this cluster's word.
/// </summary>
internal sealed partial class Janitor(LiveCluster cluster, ClusterLease lease, ILogger log)
{
    private readonly ConcurrentDictionary<Guid, DateTimeOffset> _heard = [];
    private readonly DateTimeOffset _startedAt = cluster.Now;

    private TimeSpan AbandonAfter => cluster.Settings.AbandonAfter;

    public void Heard(Guid plan) => _heard[plan] = cluster.Now;

    public bool MayHaveMarksOf(Guid plan) => !cluster.Inventory.IsCurrent || cluster.Cache.Facts().Any(fact => PlanOf(fact) == plan);

    public Journal WithLatestWord(Journal journal) =>
        journal.Active is { } plan && _heard.GetValueOrDefault(plan) is var heard && heard > journal.HeardAt ? journal with { HeardAt = heard } : journal;

    /// <summary>Silence counts from this process's start at the earliest: it could hear nothing while it was down.</summary>
    public bool IsAbandoned(Guid plan, Journal journal) =>
        cluster.Now - new[] { _startedAt, _heard.GetValueOrDefault(plan), journal.Active == plan ? journal.HeardAt : default }.Max() > AbandonAfter;

    public async Task TidyAsync(CancellationToken cancellation)
    {
        foreach (var old in _heard.Where(word => !cluster.Settings.AllowMoves || cluster.Now - word.Value > AbandonAfter * 2))
        {
            _heard.TryRemove(old);
        }

        if (!cluster.Settings.AllowMoves)
        {
            return;
        }

        var facts = cluster.Cache.Facts();
        await NodeReleaser.ForgetReturnedAsync(cluster, facts.OfType<NodeFact>(), cancellation);
        var marked = facts
            .Where(fact => PlanOf(fact) is not null && !Cordons.IsAwaited(fact.Annotations.GetValueOrDefault(PlanMarks.AwaitedUntil), cluster.Now))
            .ToLookup(fact => PlanOf(fact)!.Value);
        if (marked.Count == 0 && _heard.IsEmpty)
        {
            return;
        }

        var seen = await lease.ReadAsync(cancellation);
        var journal = WithLatestWord(seen.Journal);
        bool NeedsSweep(Guid plan) => journal.Active == plan ? IsAbandoned(plan, journal)
            : HasEnded(plan, journal) || (IsAbandoned(plan, journal) && !marked[plan].All(IsPromise));

        var plans = marked.Select(marks => marks.Key).Union(journal.Active is { } active ? [active] : []).Where(NeedsSweep).ToList();

        // Other replicas learn from the journal what only this one has heard.
        if (plans.Count > 0 || journal.HeardAt - seen.Journal.HeardAt > AbandonAfter / 4)
        {
            await SweepAsync(plans, seen, plans.Aggregate(journal, (rest, plan) => rest.Without(plan)), cancellation);
        }
    }

    private static Guid? PlanOf(Fact fact)
    {
        var mark = fact switch
        {
            NodeFact => fact.Annotations.GetValueOrDefault(RestowAnnotations.CordonedBy)
                ?? fact.Annotations.GetValueOrDefault(PlanMarks.ShieldedBy)
                ?? fact.Annotations.GetValueOrDefault(PlanMarks.AwaitedBy),
            PodFact or DeploymentFact => fact.Labels.GetValueOrDefault(Marks.Plan),
            _ => null,
        };
        return !fact.Deleting && Guid.TryParse(mark, out var plan) ? plan : null;
    }

    private static bool IsPromise(Fact fact) => fact is DeploymentFact || fact.Annotations.ContainsKey(Marks.Held);

    private static bool HasEnded(Guid plan, Journal journal) => journal.Find(plan)?.Ended == true;

    [LoggerMessage(LogLevel.Warning, "Nothing has been heard of plan {Plan}. Removing its cordons, shields, uncommitted replacements and empty new nodes.")]
    private static partial void LogAbandoning(ILogger log, Guid plan);

    [LoggerMessage(LogLevel.Warning, "{Problem}")]
    private static partial void LogProblem(ILogger log, string problem);

    private async Task SweepAsync(List<Guid> plans, LeaseState seen, Journal journal, CancellationToken cancellation)
    {
        await using var hold = await lease.TryTakeAsync(seen, journal, cancellation);
        foreach (var plan in hold is null ? [] : plans)
        {
            var ended = HasEnded(plan, journal);
            if (!ended)
            {
                LogAbandoning(log, plan);
            }

            await new Cordons(cluster, plan).UndoUnawaitedAsync(hold!.Token);
            await new Shields(cluster, plan).LowerAllAsync(hold.Token);
            await new Sweep(cluster, plan, AbandonAfter, problem => LogProblem(log, problem)).RemoveReplacementsAsync(evenHeld: ended, hold.Token);
            await new Returns(cluster, plan).GiveBackAllAsync(problem => LogProblem(log, problem), hold.Token);
            if (ended)
            {
                await Scaling.ClearMarksAsync(cluster, plan, hold.Token);
            }
        }
    }
}
