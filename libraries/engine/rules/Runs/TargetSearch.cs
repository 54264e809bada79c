using Restow.Contracts.Plans;
using Restow.Rules.Fleets;
using Restow.Rules.Targets;

namespace Restow.Rules.Runs;

/// <summary>A pod that needs a target in a given cluster.</summary>
/// <param name="Slots">To try, in this order.</param>
/// <param name="Refused">Nodes that an agent has found unfit for it.</param>
internal sealed record Errand(Pod Pod, Cluster Cluster, IReadOnlyList<int> Slots, IReadOnlyList<string> Refused);

/// <summary>Finds targets for single pods in a timeline that holds, and keeps it holding.</summary>
internal sealed class TargetSearch
{
    // Bounds the work for one pod that fits nowhere.
    private const int MostSwapsTried = 200;
    private const int MostNodesCleared = 20;

    private readonly RuleBook _book;
    private readonly Timeline _timeline;
    private readonly IReadOnlySet<NodeRef> _release;
    private readonly Func<Pod, Errand?> _errandOf;
    private readonly List<Pod>[] _arrivals;

    /// <summary>By node and resource, what is free once every move is made. It rules most nodes out at a glance.</summary>
    private readonly long[][] _free;

    /// <param name="errandOf">For a pod that has a target, or stays where it is: where else it may go. Null if it may not.</param>
    public TargetSearch(RuleBook book, Timeline timeline, IReadOnlySet<NodeRef> release, Func<Pod, Errand?> errandOf)
    {
        (_book, _timeline, _release, _errandOf) = (book, timeline, release, errandOf);
        _arrivals = [.. book.Fleet.Nodes.Select(_ => new List<Pod>())];
        _free = [.. book.Fleet.Nodes.Select(node => node.Allocatable.Select((_, resource) => Room.Limit(node, resource, book.Options.Headroom)).ToArray())];
        foreach (var pod in book.Fleet.Pods)
        {
            Charge(pod, sign: 1);
        }
    }

    /// <summary>How many more pods may leave nodes that stay, to make room there.</summary>
    public int MovesLeft { get; set; }

    /// <summary>The pods that now do so, each with the pod that it makes room for.</summary>
    public List<(Pod Pod, Pod For)> RoomMakers { get; } = [];

    /// <summary>If no node has room, other pods may go elsewhere to make some.</summary>
    public bool TryPlace(Errand errand) => TryPlace(errand, Candidates(errand)) || TryInPlaceOfOne(errand) || TryInPlaceOfSeveral(errand);

    private static long[] SizeIn(Pod pod, Cluster cluster) => pod.ReplacementIn(cluster)!.Size;

    private IEnumerable<Node> Allowed(Errand errand) => errand.Cluster.Nodes
        .Where(node => node.IsOpen && node != errand.Pod.Home && !_release.Contains(node.Ref) && !errand.Refused.Contains(node.Name));

    /// <summary>
    /// Those that break no preference first. Then its own zone, which ties the move to no other. Then the fullest node,
    /// which leaves the largest gaps for the rest.
    /// </summary>
    private IEnumerable<Node> Candidates(Errand errand)
    {
        var (size, zone) = (SizeIn(errand.Pod, errand.Cluster), SiblingTargets.ZoneOf(errand.Pod.Home));
        double ShareLeft(Node node, int resource) => (_free[node.Index][resource] - size[resource]) / Math.Max(1.0, node.Allocatable[resource]);

        return Allowed(errand)
            .Where(node => Fits(size, node, freed: null))
            .OrderBy(node => _book.Options.Preferences == PreferenceMode.Weigh ? _book.Preferences.ChangeBy(_timeline, errand.Pod, node) : 0)
            .ThenBy(node => SiblingTargets.ZoneOf(node) != zone)
            .ThenBy(node => ShareLeft(node, ResourceTable.Cpu) + ShareLeft(node, ResourceTable.Memory));
    }

    private bool Fits(long[] size, Node node, long[]? freed)
    {
        for (var resource = 0; resource < size.Length; resource++)
        {
            if (size[resource] > 0 && size[resource] > _free[node.Index][resource] + (freed?[resource] ?? 0))
            {
                return false;
            }
        }

        return true;
    }

    private bool TryPlace(Errand errand, IEnumerable<Node> nodes)
    {
        var pod = errand.Pod;
        foreach (var node in nodes.Where(node => _book.Refusal(pod, node) is null))
        {
            foreach (var slot in errand.Slots)
            {
                Set(pod, node, slot);
                if (Room.FirstShortage(_timeline, node, _arrivals[node.Index], _book.Options.Headroom) is null
                    && _book.FirstBreach(_timeline, pod.Index) is null)
                {
                    return true;
                }

                Set(pod, pod.Home, Timeline.Never);
            }
        }

        return false;
    }

    /// <summary>Only a pod that leaves a node to release is sure to have no other move waiting for its room.</summary>
    private IEnumerable<Pod> Displaceable(Node node) =>
        _arrivals[node.Index].Where(other => _release.Contains(other.Home.Ref) && _errandOf(other) is not null);

    private bool TryInPlaceOfOne(Errand errand)
    {
        var size = SizeIn(errand.Pod, errand.Cluster);
        var swaps =
            from node in Allowed(errand)
            where _book.Refusal(errand.Pod, node) is null
            from other in Displaceable(node)
            let freed = SizeIn(other, node.Cluster)
            where Fits(size, node, freed)
            orderby freed[ResourceTable.Cpu]
            select (node, other);
        return swaps.Take(MostSwapsTried).ToList().Exists(swap => TryInPlaceOf([swap.other], errand, swap.node));
    }

    /// <summary>A busy cluster leaves many small gaps and no large one, so a large pod takes the room of small ones.</summary>
    private bool TryInPlaceOfSeveral(Errand errand)
    {
        var clearings =
            from node in Allowed(errand).Where(node => _book.Refusal(errand.Pod, node) is null).Take(MostSwapsTried)
            let others = InTheWay(errand.Pod, node)
            let added = others.Count(other => other.Home == node)
            where others.Count > 0 && added <= MovesLeft
            orderby added, others.Count
            select (node, others);
        return clearings.Take(MostNodesCleared).ToList().Exists(clearing => TryInPlaceOf(clearing.others, errand, clearing.node));
    }

    /// <summary>Pods that each fit elsewhere, and without which the pod would fit. None if there are not enough.</summary>
    private List<Pod> InTheWay(Pod pod, Node node)
    {
        var (size, freed) = (SizeIn(pod, node.Cluster), new long[node.Allocatable.Length]);
        long[] SizeHere(Pod other) => other.Home == node ? other.Running.Size : SizeIn(other, node.Cluster);
        bool FitsElsewhere(Pod other) => Allowed(_errandOf(other)!).Any(host => host != node && Fits(SizeIn(other, node.Cluster), host, freed: null));

        // Those that move in any case come first.
        var residents = node.Pods.Where(other => !_timeline.Moves(other) && _errandOf(other) is not null);
        var candidates = Displaceable(node).Concat(residents)
            .OrderBy(other => other.Home == node)
            .ThenByDescending(other => SizeHere(other)[ResourceTable.Cpu]);
        List<Pod> others = [];
        foreach (var other in Fits(size, node, freed) ? [] : candidates.Where(FitsElsewhere))
        {
            others.Add(other);
            freed = [.. freed.Zip(SizeHere(other), (sum, amount) => sum + amount)];
            if (Fits(size, node, freed))
            {
                return others;
            }
        }

        return [];
    }

    private bool TryInPlaceOf(List<Pod> others, Errand errand, Node node)
    {
        bool GoesElsewhere(Pod other) => _errandOf(other) is { } elsewhere && TryPlace(elsewhere, Candidates(elsewhere));

        var slots = others.ConvertAll(_timeline.SlotOf);
        var residents = others.FindAll(other => other.Home == node);
        others.ForEach(other => Set(other, other.Home, Timeline.Never));
        if (residents.TrueForAll(GoesElsewhere) && TryPlace(errand, [node]) && others.Except(residents).All(GoesElsewhere))
        {
            MovesLeft -= residents.Count;
            RoomMakers.AddRange(residents.Select(resident => (resident, errand.Pod)));
            return true;
        }

        Set(errand.Pod, errand.Pod.Home, Timeline.Never);
        foreach (var (other, slot) in others.Zip(slots))
        {
            Set(other, node, slot);
        }

        return false;
    }

    private void Set(Pod pod, Node node, int slot)
    {
        Charge(pod, sign: -1);
        _timeline.Move(pod, node, slot);
        Charge(pod, sign: 1);
    }

    private void Charge(Pod pod, int sign)
    {
        var (node, moves) = (_timeline.TargetOf(pod), _timeline.Moves(pod));
        var size = moves ? SizeIn(pod, node.Cluster) : pod.Running.Size;
        for (var resource = 0; resource < size.Length; resource++)
        {
            _free[node.Index][resource] -= sign * size[resource];
        }

        if (moves && sign > 0)
        {
            _arrivals[node.Index].Add(pod);
        }
        else if (moves)
        {
            _arrivals[node.Index].Remove(pod);
        }
    }
}
