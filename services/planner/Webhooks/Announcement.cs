using System.Text.Json;
using Restow.Contracts;
using Restow.Contracts.Api;
using Restow.Contracts.Facts;
using Restow.Store.Audit;

namespace Restow.Planner.Webhooks;

/// <summary>An audit entry as a webhook's body.</summary>
internal static class Announcement
{
    private static readonly Dictionary<string, string> Headlines = new()
    {
        [AuditActions.PlanProposed] = "A plan is proposed",
        [AuditActions.PlanApproved] = "A plan has an approval",
        ["plan.rejected"] = "A plan was rejected",
        ["plan.succeeded"] = "A plan succeeded",
        ["plan.failed"] = "A plan failed",
        ["plan.aborted"] = "A plan was aborted",
        ["plan.stale"] = "A plan is stale",
        ["plan.abandoned"] = "A cluster of a plan was declared lost",
        ["execution.stopped"] = "All execution is stopped",
        ["execution.started"] = "Execution is on again",
    };

    public static string[] Actions { get; } = [.. Headlines.Keys];

    public static string Body(WebhookFormat format, AuditEntry entry, AnnouncedPlan? plan) => JsonSerializer.Serialize<object>(
        format == WebhookFormat.Slack
            ? new { Text = SlackText(entry, plan), Mrkdwn = false }
            : new { Type = entry.Action, entry.Time, entry.Sequence, entry.Actor, entry.Cluster, entry.Detail, Plan = plan },
        RestowJson.Options);

    // With these three escaped, no comment or name can mention a channel or pose as a link.
    private static string SlackText(AuditEntry entry, AnnouncedPlan? plan)
    {
        string?[] lines =
        [
            $"Restow: {Headlines[entry.Action]}{(entry.Actor == AuditEntry.SystemActor ? "" : $", by {entry.Actor}")}.",
            plan?.Summary is { } summary
                ? $"Planned: {Figures.Monthly(summary.Saving, summary.Currency)} a month less, "
                    + $"by {Wording.Count(summary.Moves, "move")} that free {Wording.Count(summary.Released, "node")} "
                    + $"in {Wording.Some(summary.Clusters.Select(cluster => cluster.Name))}."
                : null,
            plan is { AchievedSaving: { } achieved, PromisedSaving: { } promised }
                ? $"Achieved: {RunWording.Saving(achieved, promised)}."
                : null,
            plan?.Summary?.PurchaseNotice(),
            plan?.Summary?.RestartNotice(),
            plan?.Summary?.JobNotice(plan.Options),
            entry.Action is AuditActions.PlanProposed or AuditActions.PlanApproved && plan?.Summary is not null
                ? RunWording.Limits(plan.Summary, plan.Options)
                : null,
            entry.Cluster is null ? null : $"Cluster: {entry.Cluster}",
            entry.Action == AuditActions.PlanProposed ? plan?.Trigger ?? $"{plan?.RequestedBy} asked for it." : entry.Detail,
            plan is null ? null : $"restow plans show {plan.Id}",
        ];
        return string.Join('\n', lines.OfType<string>())
            .Replace("&", "&amp;", StringComparison.Ordinal).Replace("<", "&lt;", StringComparison.Ordinal).Replace(">", "&gt;", StringComparison.Ordinal);
    }
}
