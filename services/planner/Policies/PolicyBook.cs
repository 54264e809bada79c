using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Restow.Contracts;
using Restow.Contracts.Api;
using Restow.Planner.Plans;
using Restow.Planner.Triggers;
using Restow.Policies;
using Restow.Store;
using Restow.Store.Audit;
using Restow.Store.Plans;
using Restow.Store.Policies;

namespace Restow.Planner.Policies;

/// <summary>Changes to the stored policies, and what each means for the plans that were made under the old text.</summary>
internal static class PolicyBook
{
    /// <summary>A text equal to the current one makes no new version.</summary>
    public static async Task<PolicyRecord> SaveAsync(Change change, Policy policy, string actor, CancellationToken cancellation)
    {
        var record = await change.Db.Policies.FindAsync([policy.Name], cancellation);
        if (record is not null && AreEqual(record.Policy, policy))
        {
            return record;
        }

        var action = record is null ? "policy.created" : "policy.changed";
        record ??= change.Db.Policies.Add(new PolicyRecord { Name = policy.Name, Policy = policy }).Entity;
        record.Version = await AddVersionAsync(change, policy.Name, policy, actor, action, cancellation);
        (record.Policy, record.UpdatedBy, record.UpdatedAt, record.SearchedAt) = (policy, actor, change.Now, null);

        await AbortUnseenAsync(change, policy, cancellation);
        return record;
    }

    public static async Task DeleteAsync(Change change, PolicyRecord record, string actor, CancellationToken cancellation)
    {
        change.Db.Policies.Remove(record);
        await AddVersionAsync(change, record.Name, policy: null, actor, "policy.deleted", cancellation);
    }

    public static bool AreEqual(Policy one, Policy other) => TextOf(one) == TextOf(other);

    public static PolicyResource Describe(PolicyRecord record, DateTimeOffset now) =>
        new(record.Name, record.Version, record.UpdatedBy, record.UpdatedAt, record.Policy, new PolicyCalendar([record.Policy]).At(now))
        {
            NextRun = record.Policy.Suspended ? null : Schedule.Next(record),
            LastCheck = record.LastCheck,
        };

    private static string TextOf(Policy policy) => JsonSerializer.Serialize(policy, RestowJson.Options);

    /// <summary>Nobody has looked at a plan that was approved automatically, and the terms that let it through may be gone.</summary>
    private static async Task AbortUnseenAsync(Change change, Policy changed, CancellationToken cancellation)
    {
        var waiting = await change.Db.Plans.Where(plan => plan.State == PlanState.Approved && plan.Wish != RunWish.Abort)
            .ToListAsync(cancellation);
        foreach (var plan in waiting.Where(plan => plan.Decision!.Actor == AuditEntry.PolicyActor + plan.Policy))
        {
            var reason = plan.Policy == changed.Name ? "The policy that approved it has changed."
                : PolicyScopes.ForbidsAutomaticApproval(changed, plan.Policy!, plan.Summary!)
                    ? $"Policy {changed.Name} now asks for {changed.Approval.Approvers} approvers."
                : null;
            if (reason is not null)
            {
                await new PlanOrder(PlanAction.Abort, AuditEntry.SystemActor, reason).CarryOutAsync(change, plan, cancellation);
            }
        }
    }

    private static async Task<int> AddVersionAsync(Change change, string name, Policy? policy, string actor, string action, CancellationToken cancellation)
    {
        var version = 1 + await change.Db.PolicyVersions.CountAsync(earlier => earlier.Name == name, cancellation);
        change.Db.PolicyVersions.Add(new PolicyVersionRecord(name, version, actor, change.Now, policy));

        // The whole text goes into the chain, where it cannot be changed unseen.
        change.Audit(new AuditEntry(actor, action) { Subject = $"{name} v{version}", Detail = policy is null ? null : TextOf(policy) });
        await Proposals.WithdrawAsync(change, Proposals.Open(change.Db).Where(plan => plan.Policy == name), "Its policy has changed.", cancellation);
        return version;
    }
}
