using Restow.Contracts.Api;

namespace Restow.Policies;

/// <summary>Which policies have a say in a plan.</summary>
internal static class PolicyScopes
{
    /// <summary>Every one whose scope it touches, and its own.</summary>
    public static List<Policy> Governing(IEnumerable<Policy> policies, string? own, PlanSummary plan) =>
        [.. policies.Where(policy => policy.Name == own || Covers(policy, plan))];

    /// <summary>One approver is the default, and says nothing. More is a choice, which no other policy may get round.</summary>
    public static bool ForbidsAutomaticApproval(Policy policy, string own, PlanSummary plan) =>
        policy.Name != own && policy.Approval.Approvers > 1 && Covers(policy, plan);

    private static bool Covers(Policy policy, PlanSummary plan) =>
        plan.Clusters.Any(cluster => policy.Scope.HasCluster(cluster.Name))
        && (policy.Scope.Namespaces.Count == 0 || plan.Namespaces.Any(policy.Scope.HasNamespace));
}
