using Restow.Contracts.Facts;
using Restow.Contracts.Plans;

namespace Restow.Rules.Fleets;

/// <summary>Where each pod goes and in which slot. Slots count from 1, so "after slot 0" is today.</summary>
internal sealed class Timeline
{
    /// <summary>The slot of a pod that stays.</summary>
    public const int Never = int.MaxValue;

    public const int Nowhere = -1;

    private const int FirstRestartSlot = 1 << 24;

    private readonly int[] _targets;
    private readonly int[] _slots;

    public Timeline(Fleet fleet)
    {
        Fleet = fleet;
        _targets = [.. fleet.Pods.Select(pod => pod.Home.Index)];
        _slots = new int[_targets.Length];
        Array.Fill(_slots, Never);
    }

    public Timeline(Timeline other)
    {
        Fleet = other.Fleet;
        _targets = [.. other._targets];
        _slots = [.. other._slots];
    }

    public Fleet Fleet { get; }

    public IEnumerable<Pod> Movers => Fleet.Pods.Where(Moves);

    /// <summary>The slot that solvers give a restart: one of its own, beyond any that surges need. A finished plan merges them.</summary>
    public static int RestartSlotOf(int pod) => FirstRestartSlot + pod;

    public int SlotOf(int pod) => _slots[pod];

    public int SlotOf(Pod pod) => _slots[pod.Index];

    /// <summary>The node that the pod ends on: its home, if it stays.</summary>
    public int TargetOf(int pod) => _targets[pod];

    public Node TargetOf(Pod pod) => Fleet.Nodes[_targets[pod.Index]];

    public bool Moves(Pod pod) => _slots[pod.Index] != Never;

    public void Set(int pod, int node, int slot)
    {
        _targets[pod] = node;
        _slots[pod] = slot;
    }

    public void Move(Pod pod, Node node, int slot) => Set(pod.Index, node.Index, slot);

    public void Stay(Pod pod) => Set(pod.Index, pod.Home.Index, Never);

    public Node NodeAfter(Pod pod, int slot) => _slots[pod.Index] <= slot ? TargetOf(pod) : pod.Home;

    /// <summary>The index of the copy's node once the slot's old pods are gone, or <see cref="Nowhere"/>.</summary>
    public int PlaceAfter(PodCopy copy, int slot) => copy.IsReplacement == (_slots[copy.Pod.Index] <= slot) ? PlaceOf(copy) : Nowhere;

    /// <summary>The index of the copy's node while the slot's old and new pods coexist, or <see cref="Nowhere"/>. A pod that restarts has gone by then.</summary>
    public int PlaceDuring(PodCopy copy, int slot) => PlaceAfter(copy, copy.IsReplacement || copy.Pod.Restarts ? slot : slot - 1);

    /// <summary>The index of the node where the copy is at some time, or <see cref="Nowhere"/> for a replacement that is never made.</summary>
    public int PlaceOf(PodCopy copy) =>
        !copy.IsReplacement ? copy.Pod.Home.Index
        : Moves(copy.Pod) && TargetOf(copy.Pod).Cluster == copy.Cluster ? _targets[copy.Pod.Index]
        : Nowhere;

    /// <summary>The moves by slot, with no empty slot.</summary>
    public List<Slot> ToSlots() =>
        [.. Movers.GroupBy(SlotOf).OrderBy(slot => slot.Key).Select(slot => new Slot([.. slot.Select(MoveOf)]))];

    public Move MoveOf(Pod pod) => new(pod.Namespace, pod.Name, pod.Workload, pod.Home.Ref, TargetOf(pod).Ref)
    {
        Kind = pod.Restarts ? MoveKind.Restart : MoveKind.Surge,
        Downtime = pod.HasDowntime,
        WorkloadKind = pod.Owner?.Kind is not (OwnerKinds.Deployment or OwnerKinds.StatefulSet) and var kind ? kind : null,
        CrashLooping = pod.Restarts && pod.IsCrashLooping,
    };
}
