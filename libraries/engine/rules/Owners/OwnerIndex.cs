using Restow.Contracts.Facts;
using Restow.Rules.Fleets;

namespace Restow.Rules.Owners;

/// <summary>Finds the <see cref="Owner"/> of each pod of a cluster. This is the one place that goes by the kind's name.</summary>
internal sealed class OwnerIndex
{
    private readonly Cluster _cluster;
    private readonly Dictionary<FactKey, Deployment> _deployments = [];
    private readonly Dictionary<(string Namespace, OwnerReference Controller, bool RunsOnce), Owner> _byController = [];

    public OwnerIndex(Cluster cluster)
    {
        _cluster = cluster;
        foreach (var fact in cluster.Facts.Facts)
        {
            if (fact is DeploymentFact deployment)
            {
                _deployments[fact.Key] = new Deployment(cluster, deployment, deployment);
            }
            else if (fact is WorkloadFact { Kind: OwnerKinds.Rollout } rollout)
            {
                _deployments[fact.Key] = new Rollout(cluster, rollout);
            }
        }

        foreach (var replicaSet in cluster.Facts.Facts.OfType<ReplicaSetFact>())
        {
            DeploymentOf(replicaSet)?.Add(replicaSet);
        }
    }

    public Deployment? FindDeployment(string kind, string @namespace, string name) => _deployments.GetValueOrDefault(new(kind, @namespace, name));

    /// <summary>Null for a pod that has no controller.</summary>
    public Owner? Of(PodFact pod)
    {
        if (pod.Owner is not { } controller)
        {
            return null;
        }

        var key = (pod.Namespace, controller, pod.RunsOnce);
        return _byController.TryGetValue(key, out var known) ? known : _byController[key] = Make(pod, controller, _cluster.OwnerOf(pod));
    }

    // GitHub's runners, in their controller's present and earlier forms.
    private static bool IsRunner(string? kind) => kind is "EphemeralRunner" or "Runner" or "RunnerSet";

    private static FixedOwner AtWork(OwnerReference owner, Fact? source) => new(
        owner.Kind,
        owner.Name,
        source,
        Departure.Never,
        new("MidJob", $"belongs to {owner.Kind} {owner.Name}, and may be in the middle of a job that an eviction would lose") { MayPass = true });

    private static FixedOwner Missing(OwnerReference owner, string code, bool mayPass = false) => new(
        owner.Kind,
        owner.Name,
        source: null,
        Departure.Never,
        new(code, $"belongs to {owner.Kind} {owner.Name}, which is not in the input") { MayPass = mayPass, Remedy = Remedies.WholeInput });

    // Operators have kinds of the same name, and a reference that states no API version tells them apart only by the uid.
    private static bool Is(Fact fact, OwnerReference owner) => fact.Uid == owner.Uid || fact.Uid == "" || owner.Uid == "";

    private Owner Make(PodFact pod, OwnerReference controller, Fact? source) => (controller.Kind, source) switch
    {
        (OwnerKinds.Job, _) => new FixedOwner(
            controller.Kind, controller.Name, source, Departure.Wait, new("Job", $"belongs to a Job, {controller.Name}") { MayPass = true }),
        ("DaemonSet", _) => new FixedOwner(
            controller.Kind, controller.Name, source, Departure.Never, new("DaemonSet", $"belongs to a DaemonSet, {controller.Name}")),
        (_, { Owner: { } parent }) when IsRunner(parent.Kind) => AtWork(parent, source),
        (_, ReplicaSetFact set) => OfReplicaSet(set),
        (_, StatefulSetFact set) when Is(set, controller) => new ReplicatedOwner(set),
        (OwnerKinds.StatefulSet, _) => new FixedOwner(
            controller.Kind, controller.Name, source: null, Departure.Evict, ReplicatedOwner.OfStatefulSet(controller.Name)),
        (OwnerKinds.ReplicaSet, _) => Missing(controller, "MissingOwner", mayPass: true),
        (OwnerKinds.CloneSet or OwnerKinds.KruiseStatefulSet or OwnerKinds.ReplicationController, _) => source is WorkloadFact workload
            ? new ReplicatedOwner(HasRival(workload) ? workload with { RollingOut = true } : workload)
            : Missing(controller, "UnknownOwner"),
        _ when pod.RunsOnce || IsRunner(controller.Kind) => AtWork(controller, source),
        _ => new OperatorOwner(controller.Kind, controller.Name, source),
    };

    private Owner OfReplicaSet(ReplicaSetFact set) => DeploymentOf(set) ?? set.Owner switch
    {
        null => new ReplicatedOwner(set),
        { Kind: OwnerKinds.Deployment } parent => Missing(parent, "MissingOwner"),
        { Kind: OwnerKinds.Rollout } parent => Missing(parent, "UnknownOwner"),
        var parent => (Owner)new OperatorOwner(parent.Kind, parent.Name, set),
    };

    private Deployment? DeploymentOf(ReplicaSetFact set) => set.Owner is { } owner ? FindDeployment(owner.Kind, set.Namespace, owner.Name) : null;

    /// <summary>OpenShift's DeploymentConfig rolls out by scaling one ReplicationController against another.</summary>
    private bool HasRival(WorkloadFact workload) =>
        workload is { Kind: OwnerKinds.ReplicationController, Owner: { } parent }
        && _cluster.Facts.Facts.Any(fact => fact is WorkloadFact { Replicas: > 0 } other && other.Owner == parent && other.Key != workload.Key);
}
