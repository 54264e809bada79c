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

        return (
            from claim in SingleWriterClaims(pod)
            from other in pod.Home.Pods
            where other != pod && other.Namespace == pod.Namespace && !other.Fact.Deleting && other.Fact.Shape.Volumes.Any(volume => volume.Claim == claim.Name)
            select new Fault("SharedVolume", $"shares the claim {claim.Name} with {other.Name}, so it cannot attach to another node")).FirstOrDefault();
    }

    /// <summary>The Eviction API refuses a pod that two budgets cover, whatever they allow.</summary>
    public static Fault? OfBudgets(PodFact pod, IEnumerable<BudgetFact> budgets) =>
        budgets.Where(budget => budget.Selector.Selects(pod.Labels) != false).ToList() switch
        {
            [_, _, ..] all => new(TwoBudgets, $"is under the PodDisruptionBudgets {Wording.Some(all.Select(budget => budget.Name).Order(StringComparer.Ordinal))}, and Kubernetes evicts no pod that is under two"),
            [{ DisruptionsAllowed: <= 0 } only] => new("DisruptionBudget", $"is under PodDisruptionBudget {only.Name}, which allows no disruption now") { MayPass = true },
            _ => null,
        };

    /// <summary>Under OnDelete or a partition this can last, and a restart may then bring the new version.</summary>
    public static bool IsRollingOut(StatefulSetFact set, IEnumerable<string?> podRevisions) =>
        set.RollingOut || (set.UpdateRevision is { } latest && podRevisions.Any(revision => revision is not null && revision != latest));

    public static Fault? OfState(StatefulSet set)
    {
        var (fact, pods) = (set.Fact, set.ActivePods);
        if (fact.Deleting)
        {
            return new("Terminating", "belongs to a StatefulSet that is being deleted");
        }

        if (IsRollingOut(fact, pods.Select(pod => pod.Labels.GetValueOrDefault(WellKnownLabels.RevisionHash))))
        {
            return new("RollingOut", $"belongs to StatefulSet {fact.Name}, which has pods of an earlier version; plan again once it has none") { MayPass = true };
        }

        return pods.Find(pod => !pod.Ready) is { } unready ? Pins.OfUnreadySibling(unready)
            : pods.Count != fact.Replicas ? new("UnreadySibling", $"belongs to StatefulSet {fact.Name}, which has {Wording.Count(pods.Count, "pod")} and asks for {fact.Replicas}") { MayPass = true }
            : null;
    }
}
