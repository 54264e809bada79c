using System.Globalization;
using Restow.Contracts.Facts;
using Restow.Rules.Matching;

namespace Restow.Rules.Mobility;

/// <summary>
/// A pod that leaves its cluster takes a replica with it for good, and no eviction asks the disruption budget first.
/// So each budget must still be met by the pods that stay.
/// </summary>
internal static class DepartureBudgets
{
    public const string Code = "DepartureBudget";

    private const string Replaces = RestowAnnotations.Prefix + "replaces";

    /// <summary>Null if all these pods may leave their cluster.</summary>
    /// <param name="budgets">The cluster's. Those of other namespaces are ignored.</param>
    /// <param name="podsOfNamespace">The pods that are there now, those that are to leave among them.</param>
    public static Fault? Check(IEnumerable<BudgetFact> budgets, IReadOnlyList<PodFact> podsOfNamespace, IReadOnlyList<PodFact> leaving)
    {
        foreach (var budget in budgets.OrderBy(budget => budget.Name, StringComparer.Ordinal))
        {
            var covered = leaving.Where(pod => MayCover(budget, pod)).ToList();
            if (covered.Count > 0 && Allowed(budget, podsOfNamespace) is var allowed && covered.Count > allowed)
            {
                return Explain(budget, covered[^1], covered.Count, allowed);
            }
        }

        return null;
    }

    public static bool MayCover(BudgetFact budget, PodFact pod) =>
        pod.Namespace == budget.Namespace && budget.Selector.Selects(pod.Labels) != false;

    /// <summary>How many of the budget's Ready pods may leave.</summary>
    public static int Allowed(BudgetFact budget, IEnumerable<PodFact> podsOfNamespace)
    {
        var active = podsOfNamespace.Where(pod => MayCover(budget, pod) && !pod.Deleting && !pod.IsFinished()).ToList();
        var names = active.Select(pod => pod.Name).ToHashSet();
        active.RemoveAll(pod => IsSurplus(pod, names));
        var healthy = active.Count(pod => pod.Ready && budget.Selector.Selects(pod.Labels) == true);

        // Each departure lowers the replicas too, and with them what a percentage asks for.
        return Enumerable.Range(1, healthy).TakeWhile(gone => healthy - gone >= DesiredHealthy(budget, active.Count - gone)).Count();
    }

    public static Fault Explain(BudgetFact budget, PodFact pod, int leaving, int allowed)
    {
        var terms = budget.MinAvailable is { } least ? $"minAvailable: {least}" : $"maxUnavailable: {budget.MaxUnavailable}";
        var limit = allowed == 0 ? "needs every Ready pod that it has there"
            : $"can spare {Wording.Count(allowed, "pod")} there, and {leaving} would leave";
        return new(Code, $"{pod.Namespace}/{pod.Name} cannot leave its cluster: PodDisruptionBudget {budget.Name} ({terms}) {limit}");
    }

    /// <summary>A replacement adds no replica while it can still be undone, or while its old pod is there.</summary>
    private static bool IsSurplus(PodFact pod, HashSet<string> active) =>
        (pod.Owner is null && pod.Annotations.ContainsKey(PlanMarks.Workload))
        || (pod.Annotations.GetValueOrDefault(Replaces) is { } old && active.Contains(old));

    /// <summary>Null, which no count meets, if the budget cannot be read.</summary>
    private static long? DesiredHealthy(BudgetFact budget, int expected) =>
        budget.MaxUnavailable is { } most ? expected - Scaled(most, expected)
        : budget.MinAvailable is { } least ? Scaled(least, expected)
        : 0;

    // Kubernetes rounds both percentages up.
    private static long? Scaled(string amount, int total) =>
        !int.TryParse(amount.TrimEnd('%'), NumberStyles.None, CultureInfo.InvariantCulture, out var number) ? null
        : amount.EndsWith('%') ? (((long)number * total) + 99) / 100
        : number;
}
