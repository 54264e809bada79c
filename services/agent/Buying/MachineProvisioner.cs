using System.Globalization;
using Restow.Agent.Api;
using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Kubernetes.Objects;

namespace Restow.Agent.Buying;

/// <summary>
/// Gets a node by raising a MachineDeployment or MachineSet. The order is noted on the group in the same write as its
/// replicas, so it counts once. The first Machine that is made after that is labelled as the order's.
/// </summary>
internal sealed class MachineProvisioner(LiveCluster cluster) : IProvisioner
{
    /// <summary>The value says which Machines were there before: the time of the newest, and the names of those from that second.</summary>
    private const string NotePrefix = "order.restow.io/";

    private readonly MachineGroups _groups = new(cluster);

    public async Task<Delivery?> TrackAsync(Order order, CancellationToken cancellation)
    {
        var machine = await MachineOfAsync(order, cancellation);
        if (machine is null && await GroupOfAsync(order, cancellation) is { } group)
        {
            using var turn = await _groups.TakeTurnAsync(group, cancellation);
            machine = await AdoptAsync(order, group, cancellation);
            if (machine is null)
            {
                return new(Node: null, $"Cluster API has made no Machine for {group.Kind.Kind} {group.Name}.");
            }
        }

        var failure = machine?.IsDeleting == true ? "Its Machine has been deleted."
            : (string?)machine?.Status?["phase"] == "Failed" ? $"Its Machine has failed. {machine.Status["failureMessage"]}".TrimEnd()
            : null;
        return machine is null ? null : new((string?)machine.Status?["nodeRef"]?["name"], failure);
    }

    public async Task PlaceAsync(Order order, Purchase purchase, CancellationToken cancellation)
    {
        var pool = purchase.Pool is { IsMachineGroup: true } wanted
            ? wanted
            : throw new ProvisionException("It is from no MachineDeployment or MachineSet.");
        var group = await _groups.GetAsync(ResourceKinds.Find(pool.Kind)!, pool.Namespace, pool.Name, cancellation)
            ?? throw new ProvisionException($"{pool} has gone.");
        using var turn = await _groups.TakeTurnAsync(group, cancellation);
        while (await _groups.WaitAsync(group, seen => seen.IsSteady || IsNotedOn(seen.Object, order), cancellation) is var current
            && !IsNotedOn(current.Object, order))
        {
            if (!current.IsSteady || !(current.Object.Replicas < cluster.FactOf<MachineGroupFact>(current.Object).MaxSize))
            {
                throw new ProvisionException(
                    current.IsSteady ? $"{pool} is at its maximum size." : $"{pool} is being scaled or rolled out.");
            }

            var raise = new Patch()
                .Spec("replicas", current.Object.Replicas + 1)
                .Annotation(NotePrefix + order.Id, NoteOf(current.Machines));
            await _groups.Api.PatchAsync(current.Object, raise, cancellation);
        }

        await AdoptAsync(order, group, cancellation);
    }

    public async Task CancelAsync(Order order, CancellationToken cancellation)
    {
        if (await GroupOfAsync(order, cancellation) is not { } group)
        {
            return;
        }

        using var turn = await _groups.TakeTurnAsync(group, cancellation);
        var machine = await AdoptAsync(order, group, cancellation);
        if (machine is not null)
        {
            await _groups.EndAsync(group, machine, () => Task.FromResult(true), cancellation);
        }

        // With no Machine, the replicas that were raised for it are still one above the Machines.
        while (await _groups.ReadAsync(group, cancellation) is var current && IsNotedOn(current.Object, order))
        {
            var patch = new Patch().Annotation(NotePrefix + order.Id, null);
            var isOwed = current.Machines.Count < current.Object.Replicas && machine is null;
            await _groups.Api.PatchAsync(
                current.Object, isOwed ? patch.Spec("replicas", current.Object.Replicas - 1) : patch, cancellation);
        }
    }

    public async Task KeepAsync(Order order, CancellationToken cancellation) => await _groups.Api.UpdateAsync(
        await GroupOfAsync(order, cancellation),
        group => IsNotedOn(group, order) ? new Patch().Annotation(NotePrefix + order.Id, null) : null,
        cancellation);

    public async Task<List<Order>> OpenOrdersAsync(Guid plan, CancellationToken cancellation) =>
    [
        .. (await AllGroupsAsync(cancellation)).SelectMany(group => group.Metadata["annotations"]?.AsObject() ?? [])
            .Where(mark => mark.Key.StartsWith(NotePrefix, StringComparison.Ordinal))
            .Select(mark => Order.Parse(plan, mark.Key[NotePrefix.Length..]))
            .OfType<Order>(),
    ];

    private static bool IsNotedOn(KubeObject group, Order order) => group.Annotation(NotePrefix + order.Id) is not null;

    private static string NoteOf(List<KubeObject> machines)
    {
        var newest = machines.Select(machine => machine.CreatedAt).DefaultIfEmpty().Max();
        var names = machines.Where(machine => machine.CreatedAt == newest).Select(machine => machine.Name);
        return string.Join(' ', names.Prepend(newest.ToString("O", CultureInfo.InvariantCulture)));
    }

    private static bool IsNew(KubeObject machine, string note) =>
        note.Split(' ') is [var time, .. var names]
        && DateTimeOffset.TryParse(time, CultureInfo.InvariantCulture, out var newest)
        && machine.CreatedAt >= newest
        && !names.Contains(machine.Name)
        && machine.Label(PlanMarks.Purchase) is null;

    private async Task<KubeObject?> MachineOfAsync(Order order, CancellationToken cancellation) =>
        (await _groups.ListAsync(ResourceKinds.Machine, space: null, $"{PlanMarks.Purchase}={order.Id}", cancellation)).FirstOrDefault();

    /// <summary>A MachineDeployment copies its annotations to its MachineSets, so those do not count.</summary>
    private async Task<List<KubeObject>> AllGroupsAsync(CancellationToken cancellation) =>
    [
        .. await _groups.ListAsync(ResourceKinds.MachineDeployment, space: null, labels: null, cancellation),
        .. (await _groups.ListAsync(ResourceKinds.MachineSet, space: null, labels: null, cancellation))
            .Where(set => set.ControllerKind != ResourceKinds.MachineDeployment.Kind),
    ];

    private async Task<KubeObject?> GroupOfAsync(Order order, CancellationToken cancellation) =>
        (await AllGroupsAsync(cancellation)).Find(group => IsNotedOn(group, order));

    /// <summary>The order's Machine, labelled now if it was not before. Null if none is made in time.</summary>
    private async Task<KubeObject?> AdoptAsync(Order order, KubeObject group, CancellationToken cancellation)
    {
        KubeObject? Pick(MachineGroup seen) => seen.Machines.Find(machine => machine.Label(PlanMarks.Purchase) == order.Id)
            ?? seen.Machines.Find(machine => IsNew(machine, seen.Object.Annotation(NotePrefix + order.Id) ?? ""));

        var current = await _groups.WaitAsync(group, seen => Pick(seen) is not null || seen.IsSteady, cancellation);
        return await _groups.Api.UpdateAsync(
            Pick(current), machine => machine.Label(PlanMarks.Purchase) is null ? new Patch().Label(PlanMarks.Purchase, order.Id) : null, cancellation);
    }
}
