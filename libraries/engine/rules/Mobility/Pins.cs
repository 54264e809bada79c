using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules.Fleets;
using Restow.Rules.Matching;

namespace Restow.Rules.Mobility;

/// <summary>Why a pod may not move. Lasting causes come before passing ones, so that the reason shown is the one to act on.</summary>
/// <param name="isPatient">Leaves out the causes that may pass, to see the fleet as it will be once they have.</param>
internal sealed class Pins(Fleet fleet, Workloads workloads, PlanningOptions options, bool isPatient)
{
    private readonly Dictionary<Deployment, Fault?> _unsettled = [];

    /// <summary>It cannot surge for a reason that a restart gets round. Another may pin it even so.</summary>
    public static bool NeedsRestart(Pod pod) => pod.HoldsNode && (pod.Deployment is { Current: not null } deployment
        ? OfStrategy(deployment.Fact) is not null || (pod.Fact.Shape.Volumes.Count > 0 && RestartPins.SingleWriterClaims(pod).Any())
        : pod.Fact.Owner?.Kind == "StatefulSet");

    public static Fault OfUnreadySibling(PodFact sibling) =>
        new("UnreadySibling", $"has a sibling, {sibling.Name}, that is not Ready; plan again once it is") { MayPass = true };

    /// <summary>The message follows the pod's name.</summary>
    public Fault? Of(Pod pod)
    {
        if (pod.Fact.Deleting)
        {
            return new("Terminating", "is terminating");
        }

        if (pod.Fact.NodeName is null && pod.HoldsNode)
        {
            return new("Nominated", $"is Pending, and the scheduler has chosen {pod.Home} for it") { MayPass = true };
        }

        if (pod.Restarts)
        {
            return OfRestart(pod);
        }

        if (pod.Deployment is not { Current: { } replicaSet } deployment || !pod.HoldsNode)
        {
            return OfOwner(pod);
        }

        return OfMarks(pod)
            ?? OfStrategy(deployment.Fact)
            ?? ShapePins.Of(pod.Fact.Shape, deployment)
            ?? OfBudgets(pod)
            ?? OfServices(deployment, pod.Fact.Labels, replicaSet.Template)
            ?? UnlessPassing(OfHealth(pod))
            ?? UnlessPassing(OfState(deployment))
            ?? ShapePins.Of(replicaSet.Template.Shape, deployment)
            ?? OfLabels(pod, replicaSet)
            ?? OfHome(pod);
    }

    /// <summary>Why a Deployment cannot take a pod from another cluster, as words that follow the name of a pod that it would own.</summary>
    public Fault? OfTarget(Deployment deployment) =>
        deployment.Current is not { Template: var template }
            ? new("MissingOwner", "has no ReplicaSet to be built from")
            : (OptOuts.Of(deployment, template, fleet.Now) is { } mark ? new Fault("OptOut", $"opts out with {mark}") : null)
                ?? OfStrategy(deployment.Fact)
                ?? ShapePins.Of(template.Shape, deployment)
                ?? OfServices(deployment, template.Labels, template)
                ?? UnlessPassing(OfState(deployment));

    private static Fault OfOwner(Pod pod) => pod.Fact.Owner switch
    {
        { Kind: "DaemonSet" or "StatefulSet" or "Job" } owner =>
            new(owner.Kind, $"belongs to a {owner.Kind}, {owner.Name}") { MayPass = owner.Kind == "Job" },
        _ when !pod.HoldsNode => new("StaticPod", "is a static pod"),
        null => new("BarePod", "has no controller, so nothing could replace it") { MayPass = true },
        { Kind: "ReplicaSet" } owner => pod.Controller switch
        {
            null => new("MissingOwner", $"belongs to ReplicaSet {owner.Name}, which is not in the input") { MayPass = true },
            { Owner: { Kind: "Deployment" } parent } => new("MissingOwner", $"belongs to Deployment {parent.Name}, which is not in the input"),
            { Owner: { } parent } => new("UnknownOwner", $"belongs to {parent.Kind} {parent.Name}, not to a Deployment"),
            _ => new("UnknownOwner", $"belongs to ReplicaSet {owner.Name}, which no Deployment owns"),
        },
        var owner => new("UnknownOwner", $"belongs to {owner.Kind} {owner.Name}, not to a Deployment"),
    };

    private static Fault? OfHealth(Pod pod) =>
        pod.Fact is { Ready: true, Phase: "Running" } ? null : new("NotReady", "is not Ready; plan again once it is") { MayPass = true };

    // A pod of an earlier ReplicaSet is a rollout's to replace.
    private static Fault? OfLabels(Pod pod, ReplicaSetFact current) =>
        pod.Fact.Owner!.Name != current.Name || current.Template.Labels.IsSubsetOf(pod.Fact.Labels)
            ? null
            : new("LabelsChanged", "has labels that differ from its template's, so a replacement would not be its equal");

    private static Fault? OfHome(Pod pod) => NodeHolds.ShieldsPods(pod.Home) ? new("NodeLeftAlone", $"is on {pod.Home}, which Restow leaves alone") : null;

    private static Fault? OfStrategy(DeploymentFact deployment) =>
        deployment.Strategy != "RollingUpdate" ? new("Recreate", $"belongs to Deployment {deployment.Name}, whose {deployment.Strategy} strategy allows no second pod; RollingUpdate would")
        : IsZero(deployment.MaxSurge) ? new("NoSurge", $"belongs to Deployment {deployment.Name}, whose maxSurge of 0 allows no second pod")
        : null;

    private static Fault? OfBudgets(Pod pod) =>
        pod.Home.Cluster.Budgets[pod.Namespace]
            .FirstOrDefault(budget => (IsZero(budget.MaxUnavailable) || budget.MinAvailable == "100%") && budget.Selector.Selects(pod.Fact.Labels) != false) is { } strict
            ? new("DisruptionBudget", $"is under PodDisruptionBudget {strict.Name}, which forbids all disruption")
            : null;

    /// <summary>Every Service that selects the old pod must select its replacement before the old pod goes.</summary>
    private static Fault? OfServices(Deployment deployment, IReadOnlyDictionary<string, string> labels, PodTemplate template)
    {
        foreach (var service in deployment.Cluster.Services[deployment.Fact.Namespace])
        {
            foreach (var key in service.Selector.Keys)
            {
                if ((key == WellKnownLabels.PodTemplateHash || !template.Labels.ContainsKey(key)) && service.Selector.IsSubsetOf(labels))
                {
                    return new("ServiceSelector", $"is selected by Service {service.Name} through the label {key}, which a replacement would lack");
                }
            }
        }

        return null;
    }

    private static bool IsZero(string? amount) => amount?.TrimEnd('%') is { Length: > 0 } digits && digits.All(digit => digit == '0');

    private static Fault? Unsettled(Deployment deployment)
    {
        var current = deployment.Current!;
        if (deployment.Fact.Deleting || current.Deleting)
        {
            return new("Terminating", "belongs to a Deployment that is being deleted");
        }

        if (deployment.Fact.Paused)
        {
            return new("Paused", $"belongs to Deployment {deployment.Fact.Name}, which is paused");
        }

        if (deployment.Fact.RollingOut || deployment.ActivePods.Exists(pod => pod.Owner!.Name != current.Name))
        {
            return new("RollingOut", $"belongs to Deployment {deployment.Fact.Name}, which is rolling out; plan again once it is done") { MayPass = true };
        }

        // On adopting a replacement, the ReplicaSet would delete the unready pod, or none, in place of the old one.
        if (deployment.ActivePods.Find(pod => !pod.Ready) is { } unready)
        {
            return OfUnreadySibling(unready);
        }

        return deployment.ActivePods.Count < current.Replicas
            ? new("UnreadySibling", $"belongs to Deployment {deployment.Fact.Name}, which has only {deployment.ActivePods.Count} of its {current.Replicas} pods") { MayPass = true }
            : null;
    }

    private Fault? UnlessPassing(Fault? pin) => isPatient && pin is { MayPass: true } ? null : pin;

    private Fault? OfMarks(Pod pod) =>
        AnnotationProblems.Of(pod, workloads) ?? OptOuts.PinOf(pod, fleet.Now) ?? Holds.Of(pod.Fact);

    private Fault? OfRestart(Pod pod)
    {
        if ((pod.StatefulSet?.Shape ?? pod.Deployment?.Current!.Template.Shape) is not { } template)
        {
            return new("MissingOwner", $"belongs to StatefulSet {pod.Workload}, which is not in the input");
        }

        var cluster = pod.Home.Cluster;
        return OfMarks(pod)
            ?? RestartPins.OfConsent(pod, options)
            ?? ShapePins.Of(pod.Fact.Shape, cluster, pod.Namespace, restarts: true)
            ?? RestartPins.OfSuccessor(pod)
            ?? OfBudgets(pod)
            ?? UnlessPassing(OfHealth(pod))
            ?? UnlessPassing(pod.StatefulSet is { } set ? RestartPins.OfState(set) : OfState(pod.Deployment!))
            ?? UnlessPassing(RestartPins.OfBudgets(pod.Fact, cluster.Budgets[pod.Namespace]))
            ?? ShapePins.Of(template, cluster, pod.Namespace, restarts: true)
            ?? OfHome(pod);
    }

    private Fault? OfState(Deployment deployment) => _unsettled.TryGetValue(deployment, out var known) ? known : _unsettled[deployment] = Unsettled(deployment);
}
