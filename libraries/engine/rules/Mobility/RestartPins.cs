using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules.Fleets;
using Restow.Rules.Matching;
using Restow.Rules.Targets;

namespace Restow.Rules.Mobility;

/// <summary>What only a pod that is to be evicted must satisfy. Messages follow the pod's name.</summary>
internal static class RestartPins
{
    public const string TwoBudgets = "TwoBudgets";

    public static bool IsWanted(Pod pod, PlanningOptions options) => options.AllowRestarts || pod.Annotation(RestowAnnotations.Restartable) == "true";

    public static Fault? OfRefusal(Pod pod) =>
        pod.Annotation(RestowAnnotations.Restartable) == "false" ? new("NotRestartable", $"cannot surge, and has {RestowAnnotations.Restartable}=false") : null;

    public static Fault? OfConsent(Pod pod, PlanningOptions options) =>
        OfRefusal(pod) ?? (options.MaxRestarts == 0 ? new("MaxRestarts", "cannot surge, and this plan may hold no restart") : null);

    public static IEnumerable<ClaimFact> SingleWriterClaims(Pod pod) =>
        pod.Fact.Shape.Volumes.Select(volume => pod.Home.Cluster.FindClaim(pod.Namespace, volume.Claim)).OfType<ClaimFact>().Where(ShapePins.IsSingleWriter);

    /// <summary>Why the successor might not leave the node, or not start on another.</summary>
    public static Fault? OfSuccessor(Pod pod)
    {
        if (NodeFilter.Tolerates(pod.Fact.Shape, Node.CordonTaint))
        {
            return new("ToleratesCordon", "tolerates a cordon, so the scheduler could put its successor back on this node");
        }

        if (HostPaths.LandingWithoutSocket(pod) is var (node, socket))
        {
            return new("HostSocket", $"needs the socket at {socket}, and the scheduler could put its successor on {node}, which has none");
        }

        return (
            from claim in SingleWriterClaims(pod)
            from other in pod.Home.Pods
            where other != pod && other.Namespace == pod.Namespace && !other.Fact.Deleting && other.Fact.Shape.Volumes.Any(volume => volume.Claim == claim.Name)
            select new Fault("SharedVolume", $"shares the claim {claim.Name} with {other.Name}, so it cannot attach to another node")).FirstOrDefault();
    }

    public static List<BudgetFact> BudgetsOf(PodFact pod, Cluster cluster) =>
        [.. cluster.Budgets[pod.Namespace].Where(budget => budget.Selector.Selects(pod.Labels) != false)];

    /// <summary>The Eviction API refuses a pod that two budgets cover, whatever they allow.</summary>
    public static Fault? OfBudgets(PodFact pod, IEnumerable<BudgetFact> budgets) =>
        budgets.Where(budget => budget.Selector.Selects(pod.Labels) != false).ToList() switch
        {
            [_, _, ..] all => new(TwoBudgets, $"is under the PodDisruptionBudgets {Wording.Some(all.Select(budget => budget.Name).Order(StringComparer.Ordinal))}, and Kubernetes evicts no pod that is under two"),
            [{ LetsUnreadyGo: true }] when !pod.Ready => null,
            [{ DisruptionsAllowed: <= 0 } only] when pod.Phase != "Pending" => new("DisruptionBudget", $"is under PodDisruptionBudget {only.Name}, which allows no disruption now") { MayPass = true },
            _ => null,
        };
}
