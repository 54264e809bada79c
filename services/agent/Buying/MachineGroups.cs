using System.Net;
using Restow.Agent.Api;
using Restow.Contracts.Facts;
using Restow.Kubernetes.Objects;

namespace Restow.Agent.Buying;

/// <summary>A MachineDeployment or MachineSet with its Machines, less those that are being deleted.</summary>
internal sealed record MachineGroup(KubeObject Object, List<KubeObject> Machines)
{
    /// <summary>
    /// Its controller has acted on its replicas, and it is not between two versions. A change made at any other time could
    /// cancel out the one before it, or end a Machine of another MachineSet.
    /// </summary>
    public bool IsSteady =>
        Machines.Count == Object.Replicas && Machines.DistinctBy(machine => (string?)machine.Controller?["uid"]).Count() <= 1;

    public override string ToString() => $"{Object.Kind.Kind} {Object.Namespace}/{Object.Name}";
}

/// <summary>Reads and shrinks Cluster API's groups, in whichever version the cluster serves.</summary>
internal sealed class MachineGroups(LiveCluster cluster)
{
    private const string DeleteMachine = "cluster.x-k8s.io/delete-machine";

    public ClusterApi Api => cluster.MachinesApi;

    public static bool IsDoomed(KubeObject machine) => machine.Annotation(DeleteMachine) is not null;

    public async Task<List<KubeObject>> ListAsync(ResourceKind kind, string? space, string? labels, CancellationToken cancellation)
    {
        foreach (var version in kind.OtherVersions.Prepend(kind.ApiVersion))
        {
            try
            {
                return await Api.ListAsync(kind with { ApiVersion = version }, space, labels, fields: null, cancellation);
            }
            catch (ClusterException error) when (error.Status == HttpStatusCode.NotFound)
            {
                // An older Cluster API serves the next version.
            }
        }

        return [];
    }

    public async Task<KubeObject?> GetAsync(ResourceKind kind, string? space, string name, CancellationToken cancellation)
    {
        foreach (var version in kind.OtherVersions.Prepend(kind.ApiVersion))
        {
            if (await Api.GetAsync(kind with { ApiVersion = version }, space, name, cancellation) is { } found)
            {
                return found;
            }
        }

        return null;
    }

    /// <summary>The group as it is now. A write to it fails if it has been scaled since.</summary>
    public async Task<MachineGroup> ReadAsync(KubeObject group, CancellationToken cancellation)
    {
        var name = $"{group.Kind.Kind} {group.Namespace}/{group.Name}";
        var selector = group.PodSelector ?? throw new ProvisionException($"{name} selects its Machines by no label.");
        var current = await Api.GetAsync(group.Kind, group.Namespace, group.Name, cancellation)
            ?? throw new ProvisionException($"{name} has gone.");
        var machines = await ListAsync(ResourceKinds.Machine, group.Namespace, selector, cancellation);
        return new(
            current,
            machines.FindAll(machine => !machine.IsDeleting && (group.Kind.Kind != "MachineSet" || machine.IsControlledBy(group))));
    }

    /// <summary>Returns the group once it is so, or else as it stands when Cluster API has had its time.</summary>
    public async Task<MachineGroup> WaitAsync(KubeObject group, Func<MachineGroup, bool> isSo, CancellationToken cancellation)
    {
        var deadline = cluster.Now + cluster.Settings.LaunchTimeout;
        for (; ; await cluster.PauseAsync(cancellation))
        {
            if (await ReadAsync(group, cancellation) is var current && (isSo(current) || cluster.Now > deadline))
            {
                return current;
            }
        }
    }

    public Task<IDisposable> TakeTurnAsync(KubeObject group, CancellationToken cancellation) =>
        cluster.Pools.TakeAsync($"{group.Kind.Kind}/{group.Namespace}/{group.Name}", cancellation);

    /// <summary>Ends the Machine that the node names.</summary>
    /// <param name="isStillWanted">Asked just before the group is scaled. If it is not, the call ends with false.</param>
    public async Task<bool> ReleaseAsync(KubeObject node, Func<Task<bool>> isStillWanted, CancellationToken cancellation)
    {
        var name = node.Annotation("cluster.x-k8s.io/machine") ?? throw new ProvisionException("it names no Machine of Cluster API.");
        var machine = await GetAsync(
            ResourceKinds.Machine, node.Annotation("cluster.x-k8s.io/cluster-namespace") ?? "default", name, cancellation);
        if (machine is null && await cluster.Api.GetAsync(ResourceKinds.Node, null, node.Name, cancellation) is null)
        {
            return true;
        }

        // Whoever can annotate a Node must not be able to have another node's machine ended.
        if (machine is null || (string?)machine.Status?["nodeRef"]?["name"] != node.Name)
        {
            throw new ProvisionException($"no Machine {name} is known to be this node's.");
        }

        var group = await GroupOfAsync(machine, cancellation);
        using var turn = await TakeTurnAsync(group, cancellation);
        return await EndAsync(group, machine, isStillWanted, cancellation);
    }

    /// <summary>The caller has the group's turn. It goes by what is there and keeps no note, so a repeat never scales twice.</summary>
    public async Task<bool> EndAsync(KubeObject group, KubeObject machine, Func<Task<bool>> isStillWanted, CancellationToken cancellation)
    {
        KubeObject? Find(MachineGroup current) => current.Machines.Find(other => other.Uid == machine.Uid);
        for (var mayScale = true; ;)
        {
            var current = await WaitAsync(group, seen => seen.IsSteady || Find(seen) is null, cancellation);
            if (Find(current) is not { } target || (IsDoomed(target) && current.Machines.Count > current.Object.Replicas))
            {
                return true;
            }

            var objection = !current.IsSteady ? $"{current} is being scaled or rolled out."
                : !mayScale ? $"{current} was scaled down, and ended another Machine than {machine.Name}."
                : current.Object.Replicas <= cluster.FactOf<MachineGroupFact>(current.Object).MinSize ? $"{current} is at its minimum size."
                : null;
            if (objection is not null || !await isStillWanted())
            {
                await Api.UpdateAsync(target, found => IsDoomed(found) ? new Patch().Annotation(DeleteMachine, null) : null, cancellation);
                return objection is null ? false : throw new ProvisionException(objection);
            }

            await Api.UpdateAsync(target, found => IsDoomed(found) ? null : new Patch().Annotation(DeleteMachine, "true"), cancellation);

            // The controller must have the mark in its cache before it sees the lower number.
            await cluster.PauseAsync(cancellation);
            if (await Api.PatchAsync(current.Object, new Patch().Spec("replicas", current.Object.Replicas - 1), cancellation) is not null)
            {
                // Another marked Machine may go first, and only then is a second step down right.
                mayScale = current.Machines.Exists(other => other != target && IsDoomed(other));
            }
        }
    }

    /// <summary>What its replicas are set on: its MachineDeployment, or else its MachineSet.</summary>
    public async Task<KubeObject> GroupOfAsync(KubeObject machine, CancellationToken cancellation)
    {
        async Task<KubeObject?> OwnerAsync(KubeObject? item, ResourceKind kind) =>
            item?.ControllerKind == kind.Kind
                ? await GetAsync(kind, item.Namespace, (string)item.Controller!["name"]!, cancellation)
                : null;

        var set = await OwnerAsync(machine, ResourceKinds.MachineSet);
        return await OwnerAsync(set, ResourceKinds.MachineDeployment)
            ?? set
            ?? throw new ProvisionException($"the Machine {machine.Name} belongs to no MachineSet.");
    }
}
