namespace Restow.Contracts.Facts;

/// <summary>The marks of a running plan that the rules read as well as the agent.</summary>
internal static class PlanMarks
{
    /// <summary>A label with the plan's id, on each pod and Deployment that carries any other mark.</summary>
    public const string Plan = RestowAnnotations.Prefix + "plan";

    /// <summary>On a target that a plan keeps autoscalers away from. The value is the plan's id.</summary>
    public const string ShieldedBy = RestowAnnotations.Prefix + "shielded-by";

    /// <summary>On that target: the opt-outs that are the plan's own, as <c>key=former value</c> with commas between.</summary>
    public const string Shield = RestowAnnotations.Prefix + "shield";

    /// <summary>A taint that keeps the scheduler off a target for the moment in which a system-critical pod is created.</summary>
    public const string Reserved = RestowAnnotations.Prefix + "reserved";

    /// <summary>On a cordoned node whose Jobs a plan waits for, after its other work. The value is the plan's id.</summary>
    public const string AwaitedBy = RestowAnnotations.Prefix + "awaited-by";

    /// <summary>On that node: when its agent gives it back, if the plan has not seen to it by then.</summary>
    public const string AwaitedUntil = RestowAnnotations.Prefix + "awaited-until";

    /// <summary>A label on a bought Node, and on its NodeClaim or Machine, for good. The value is the order's id.</summary>
    public const string Purchase = RestowAnnotations.Prefix + "purchase";

    /// <summary>On a bought Node or its NodeClaim, for as long as it may be given back. The value is the plan's id.</summary>
    public const string BoughtBy = RestowAnnotations.Prefix + "bought-by";

    /// <summary>On a replacement: the name of its workload.</summary>
    public const string Workload = RestowAnnotations.Prefix + "workload";

    /// <summary>On a replacement whose workload is no Deployment: its kind.</summary>
    public const string WorkloadKind = RestowAnnotations.Prefix + "workload-kind";

    /// <summary>The value is null where the node did not have the annotation.</summary>
    public static IEnumerable<(string Key, string? Former)> ShieldEntries(string? shield) =>
        from entry in (shield ?? "").Split(',', StringSplitOptions.RemoveEmptyEntries)
        let parts = entry.Split('=', 2)
        select (parts[0], parts is [_, { Length: > 0 } former] ? former : null);
}
