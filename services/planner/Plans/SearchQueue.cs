using Microsoft.EntityFrameworkCore;
using Restow.Contracts.Api;
using Restow.Store;
using Restow.Store.Plans;

namespace Restow.Planner.Plans;

/// <summary>The plans that wait in the database for a search. A replica claims one only when it can start on it.</summary>
internal sealed class SearchQueue(Database database, TimeProvider time)
{
    public const int MaxWaitingPerCaller = 100;

    private static readonly TimeSpan ClaimTime = TimeSpan.FromSeconds(15);

    // Whose turn came when, for those who still wait.
    private readonly Dictionary<(string Caller, SearchLane Lane), long> _lastTurns = [];
    private long _turns;

    public static async Task<bool> IsFullAsync(RestowDb db, string caller, CancellationToken cancellation) =>
        await Solving(db).CountAsync(plan => plan.RequestedBy == caller, cancellation) >= MaxWaitingPerCaller;

    /// <summary>Callers take turns, so that one with many requests delays another by one search at most.</summary>
    public async Task<PlanRecord?> ClaimAsync(Func<SearchLane, bool> isFree, CancellationToken stopping)
    {
        var rows = await database.ReadAsync(db => Solving(db)
            .Select(plan => new { plan.Id, plan.RequestedBy, plan.CreatedAt, plan.ClaimedUntil, plan.Options })
            .ToListAsync(stopping));
        var plans = rows.ConvertAll(
            row => (row.Id, row.CreatedAt, row.ClaimedUntil, Queue: (row.RequestedBy, Lane: SearchLanes.Of(row.Options))));
        foreach (var gone in _lastTurns.Keys.Except(plans.Select(plan => plan.Queue)).ToList())
        {
            _lastTurns.Remove(gone);
        }

        var now = time.GetUtcNow();
        var inTurn = plans.Where(plan => !(plan.ClaimedUntil >= now) && isFree(plan.Queue.Lane))
            .OrderBy(plan => _lastTurns.GetValueOrDefault(plan.Queue))
            .ThenBy(plan => plan.CreatedAt);
        foreach (var next in inTurn)
        {
            if (await TryClaimAsync(next.Id, stopping) is { } claimed)
            {
                _lastTurns[next.Queue] = ++_turns;
                return claimed;
            }
        }

        return null;
    }

    /// <summary>Renews the claim when it is due. False once the plan has been aborted, or solved by another replica.</summary>
    public async Task<bool> KeepClaimAsync(Guid id, CancellationToken stopping)
    {
        var claim = await database.ReadAsync(db =>
            Solving(db).Where(plan => plan.Id == id).Select(plan => new { plan.ClaimedUntil }).SingleOrDefaultAsync(stopping));
        if (claim?.ClaimedUntil - time.GetUtcNow() < ClaimTime * 2 / 3)
        {
            await UpdateAsync(id, (change, plan) => Task.FromResult(plan.ClaimedUntil = change.Now + ClaimTime), stopping);
        }

        return claim is not null;
    }

    /// <summary>A replica that lost its claim may finish second; the first result stands.</summary>
    public Task UpdateAsync(Guid id, Func<Change, PlanRecord, Task> update, CancellationToken stopping) => database.WriteAsync(async change =>
    {
        if (await Solving(change.Db).SingleOrDefaultAsync(plan => plan.Id == id, stopping) is { } plan)
        {
            await update(change, plan);
        }
    }, stopping);

    private static IQueryable<PlanRecord> Solving(RestowDb db) => db.Plans.Where(plan => plan.State == PlanState.Solving);

    private Task<PlanRecord?> TryClaimAsync(Guid id, CancellationToken stopping) => database.WriteAsync(async change =>
    {
        var plan = await Solving(change.Db).SingleOrDefaultAsync(plan => plan.Id == id, stopping);
        if (plan is null || plan.ClaimedUntil >= change.Now)
        {
            return null;
        }

        plan.ClaimedUntil = change.Now + ClaimTime;
        plan.SolveAttempts += 1;
        return plan;
    }, stopping);
}
