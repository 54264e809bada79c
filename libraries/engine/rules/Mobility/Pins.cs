using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules.Fleets;
using Restow.Rules.Matching;
using Restow.Rules.Owners;

namespace Restow.Rules.Mobility;

/// <summary>Why a pod may not move. Lasting causes come before passing ones, so that the reason shown is the one to act on.</summary>
/// <param name="isPatient">Leaves out the causes that may pass, to see the fleet as it will be once they have.</param>
internal sealed class Pins(Fleet fleet, Workloads workloads, PlanningOptions options, bool isPatient)
{
    /// <summary>It cannot surge for a reason that a restart gets round. Another may pin it even so.</summary>
    public static bool NeedsRestart(Pod pod) => pod.HoldsNode && pod.Owner?.Departure switch
    {
        Departure.Evict => true,
        Departure.Surge => pod.IsCrashLooping || (pod.Fact.Shape.Volumes.Count > 0 && RestartPins.SingleWriterClaims(pod).Any()),
        _ => false,
    };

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
            return OfRestart(pod, pod.Owner!);
        }

        if (pod.Deployment is not { Current: { } replicaSet } deployment || !pod.HoldsNode)
        {
            return OfOwner(pod);
        }

        return OfMarks(pod)
            ?? deployment.WhyNoSurge
            ?? ShapePins.Of(pod.Fact.Shape, SettingOf(pod))
            ?? OfBudgets(pod)
            ?? OfServices(deployment, pod.Fact.Labels, replicaSet.Template)
            ?? UnlessPassing(OfHealth(pod))
            ?? UnlessPassing(deployment.WhyUnsettled() ?? Siblings.WhyNoSurge(deployment, bearsCrashLoops: true))
            ?? ShapePins.Of(replicaSet.Template.Shape, SettingOf(pod))
            ?? OfLabels(pod, replicaSet)
            ?? OfHome(pod);
    }

    /// <summary>Why a Deployment cannot take a pod from another cluster, as words that follow the name of a pod that it would own.</summary>
    public Fault? OfTarget(Deployment deployment, Pod pod) =>
        deployment.Current is not { Template: var template }
            ? new("MissingOwner", "has no ReplicaSet to be built from")
            : (OptOuts.Of(deployment, template, fleet.Now) is { } mark ? new Fault("OptOut", $"opts out with {mark}") : null)
                ?? deployment.WhyNoSurge
                ?? ShapePins.Of(template.Shape, SettingOf(pod) with { Cluster = deployment.Cluster })
                ?? OfServices(deployment, template.Labels, template)
                ?? UnlessPassing(deployment.WhyUnsettled() ?? Siblings.WhyNoSurge(deployment, bearsCrashLoops: false));

    private static Fault OfOwner(Pod pod) =>
        Occupancy.IsPerNode(pod.Fact, pod.Home.Cluster) ? new("PerNode", "goes with its node")
        : pod.HoldsNode || pod.IsAwaited || pod.Owner?.Kind == "DaemonSet"
            ? pod.Owner?.WhyNoSurge ?? new("BarePod", "has no controller, so nothing could replace it") { MayPass = true }
        : new("StaticPod", "is a static pod");

    private static Fault? OfHealth(Pod pod) =>
        pod.Fact is { Ready: true, Phase: "Running" } || (pod.Restarts && pod.IsCrashLooping) ? null
        : pod.IsCrashLooping ? new("CrashLooping", "has been crash-looping for long, so no replacement would turn Ready")
        : new("NotReady", "is not Ready") { MayPass = true };

    // A pod of an earlier ReplicaSet is a rollout's to replace.
    private static Fault? OfLabels(Pod pod, ReplicaSetFact current) =>
        pod.Fact.Owner!.Name != current.Name || current.Template.Labels.IsSubsetOf(pod.Fact.Labels)
            ? null
            : new("LabelsChanged", "has labels that differ from its template's, so a replacement would not be its equal");

    private static Fault? OfHome(Pod pod) => NodeHolds.ShieldsPods(pod.Home) ? new("NodeLeftAlone", $"is on {pod.Home}, which Restow leaves alone") : null;

    private static Fault? OfBudgets(Pod pod) =>
        pod.Home.Cluster.Budgets[pod.Namespace].FirstOrDefault(budget =>
            (Counts.IsZero(budget.MaxUnavailable) || budget.MinAvailable == "100%") && budget.Selector.Selects(pod.Fact.Labels) != false) is { } strict
            ? new("DisruptionBudget", $"is under PodDisruptionBudget {strict.Name}, which forbids all disruption")
            : null;

    /// <summary>Every Service that selects the old pod must select its replacement before the old pod goes.</summary>
    private static Fault? OfServices(Deployment deployment, IReadOnlyDictionary<string, string> labels, PodTemplate template)
    {
        bool IsLacking(string key) => key == deployment.HashLabel ? !deployment.LabelsBeforeAdoption : !template.Labels.ContainsKey(key);

        foreach (var service in deployment.Cluster.Services[deployment.Fact.Namespace])
        {
            foreach (var key in service.Selector.Keys)
            {
                if (IsLacking(key) && service.Selector.IsSubsetOf(labels))
                {
                    return new("ServiceSelector", $"is selected by Service {service.Name} through the label {key}, which a replacement would lack");
                }
            }
        }

        return null;
    }

    private Setting SettingOf(Pod pod) => new(pod.Home.Cluster, pod, options.Schedulers ?? []);

    private Fault? UnlessPassing(Fault? pin) => isPatient && pin is { MayPass: true } ? null : pin;

    private Fault? OfMarks(Pod pod) =>
        AnnotationProblems.Of(pod, workloads) ?? OptOuts.PinOf(pod, fleet.Now) ?? Holds.Of(pod.Fact);

    private Fault? OfRestart(Pod pod, Owner owner)
    {
        var budgets = RestartPins.BudgetsOf(pod.Fact, pod.Home.Cluster);
        return OfMarks(pod)
            ?? RestartPins.OfConsent(pod, options)
            ?? owner.WhyNoRestart(pod, options)
            ?? ShapePins.Of(pod.Fact.Shape, SettingOf(pod))
            ?? RestartPins.OfSuccessor(pod)
            ?? OfBudgets(pod)
            ?? UnlessPassing(OfHealth(pod))
            ?? UnlessPassing(owner.WhyUnsettled() ?? Siblings.WhyNoRestart(owner, pod.Fact, hasBudget: budgets.Count > 0))
            ?? UnlessPassing(RestartPins.OfBudgets(pod.Fact, budgets))
            ?? ShapePins.Of(owner.TemplateFor(pod.Fact).Shape, SettingOf(pod))
            ?? OfHome(pod);
    }
}
