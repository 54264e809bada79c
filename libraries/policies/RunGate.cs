using Microsoft.EntityFrameworkCore;
using Restow.Contracts.Api;
using Restow.Contracts.Facts;
using Restow.Store;
using Restow.Store.Plans;
using Restow.Store.Runs;

namespace Restow.Policies;

/// <summary>Whether a plan may start a move now. It goes by the policies as they are, not as they were at approval.</summary>
internal static class RunGate
{
    /// <summary>Null if it may.</summary>
    public static Task<RunWait?> WhyWaitAsync(Change change, PlanRecord plan, CancellationToken cancellation) => WhyWaitAsync(change.Db, change.Now, plan, cancellation);

    public static async Task<RunWait?> WhyWaitAsync(RestowDb db, DateTimeOffset now, PlanRecord plan, CancellationToken cancellation)
    {
        if (await StopSwitch.ReadAsync(db, cancellation) is { Stopped: true } stop)
        {
            return new RunWait($"{stop.Actor} has stopped all execution{(stop.Comment is null ? "" : $" ({stop.Comment})")}. An admin can start it again.", IsStopSwitch: true);
        }

        var policies = await db.PoliciesOfAsync(plan, cancellation);
        if (new PolicyCalendar(policies).At(now) is { Open: false } window)
        {
            return new RunWait(window.Reason!, window.OpensAt);
        }

        return plan.State != PlanState.Running && policies.Find(policy => policy.Name == plan.Policy) is { Limits.MaxMovesPerDay: { } limit } own
            ? OverLimit(own, limit, plan.Summary!.Moves, await MoveHistory.MovesTodayAsync(db, own.Name, now, cancellation))
            : null;
    }

    /// <summary>The policies that have a say in a solved plan.</summary>
    public static Task<List<Policy>> PoliciesOfAsync(this RestowDb db, PlanRecord plan, CancellationToken cancellation) =>
        db.PoliciesOfAsync(plan.Policy, plan.Summary!, cancellation);

    /// <summary>The same, for a plan that is not stored yet.</summary>
    public static async Task<List<Policy>> PoliciesOfAsync(this RestowDb db, string? own, PlanSummary plan, CancellationToken cancellation)
    {
        var all = await db.Policies.OrderBy(record => record.Name).Select(record => record.Policy).ToListAsync(cancellation);
        return PolicyScopes.Governing(all, own, plan);
    }

    private static RunWait? OverLimit(Policy policy, int limit, int moves, List<DateTimeOffset> today)
    {
        var (excess, rule) = (today.Count + moves - limit, $"Policy {policy.Name} allows {Wording.Count(limit, "move")} a day");
        if (moves == 0 || excess <= 0)
        {
            return null;
        }

        var until = today.Count >= excess ? today[excess - 1] + MoveHistory.Day : (DateTimeOffset?)null;
        return new RunWait(until is { } time ? $"{rule}. This plan fits from {PolicyCalendar.Spell(time, policy.TimeZone)}." : $"{rule}, and this plan has {moves}.", until);
    }
}
