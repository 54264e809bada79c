using Restow.Rules.Fleets;
using Restow.Solvers.Objectives;
using Restow.Solvers.Problems;

namespace Restow.Solvers.Search;

/// <summary>
/// A plan that one thread is working on. Between steps it keeps every rule but room. Changes can be taken back at two depths:
/// a step is undone or kept, and all steps since the last checkpoint, which is always a valid plan, can be rolled back.
/// </summary>
internal sealed class Draft
{
    private readonly Terrain _terrain;
    private readonly List<int>[] _residents;
    private readonly int[] _places;
    private readonly int[] _movesBySlot;
    private readonly int[] _restartsByLane;
    private readonly List<(int Pod, int Node, int Slot)> _undo = [];
    private readonly IndexSet _touched;
    private readonly (int Node, int Slot)[] _atCheckpoint;
    private readonly List<int> _toggled = [];
    private int _slotsUsed;
    private int _restarts;
    private int _outages;
    private long _checkpointPreferences;

    public Draft(Terrain terrain)
    {
        _terrain = terrain;
        var fleet = terrain.Problem.Fleet;
        Timeline = new Timeline(fleet);
        Room = new RoomLedger(terrain);
        Preferences = new PreferenceLedger(terrain.Problem.Preferences, Timeline);
        Kept = new IndexSet(fleet.Nodes.Count);
        Moved = new IndexSet(fleet.Pods.Count);
        _touched = new IndexSet(fleet.Pods.Count);
        _atCheckpoint = new (int, int)[fleet.Pods.Count];
        _places = new int[fleet.Pods.Count];
        _movesBySlot = new int[terrain.Slots + 1];
        _restartsByLane = new int[terrain.Problem.Lanes.Widths.Count];
        _residents = [.. fleet.Nodes.Select(_ => new List<int>())];
        Array.ForEach(terrain.Problem.Movable, pod => AddResident(pod.Index, pod.Home.Index));
        Surplus = [.. terrain.Cover.Rows.Select(row => terrain.Cover.Candidates.Sum(node => row.Supply[node.Index]) - row.Demand)];
        Array.ForEach(terrain.Problem.Priced, node => Kept.Set(node.Index, true));
        Array.ForEach(terrain.Problem.ForSale, node => Toggle(node.Index));
        Checkpoint();
    }

    public Timeline Timeline { get; }

    public RoomLedger Room { get; }

    public PreferenceLedger Preferences { get; }

    /// <summary>The nodes that are not being released. Pods may end only on these.</summary>
    public IndexSet Kept { get; }

    public IndexSet Moved { get; }

    /// <summary>The pods changed in the current step.</summary>
    public List<int> Changed { get; } = [];

    /// <summary>The pods changed in steps kept since the checkpoint.</summary>
    public ReadOnlySpan<int> Touched => _touched.Items;

    /// <summary>How far the kept nodes exceed each row of the cover.</summary>
    public long[] Surplus { get; }

    /// <summary>Moves and slots. The first slot always counts, or releases that only pay for it together would never begin.</summary>
    public double Disruption => _terrain.Problem.Disruption.WeightOf(Moved.Count, _restarts, _outages, Math.Max(1, _slotsUsed));

    public bool IsWithinLimits => Moved.Count <= _terrain.Problem.MaxMoves
        && (_restarts == 0 || (_restarts <= _terrain.Problem.MaxRestarts && HasSlotsForRestarts));

    /// <summary>By how much the objective is below the checkpoint's, overload aside.</summary>
    public double Gain => Saving
        + (_terrain.Alpha * (CheckpointDisruption - Disruption))
        + (_terrain.Problem.Preferences.Unit * (_checkpointPreferences - Preferences.Weight));

    /// <summary>The price of the nodes released since the checkpoint, less that of those taken back.</summary>
    public double Saving { get; private set; }

    private bool HasSlotsForRestarts => _terrain.Problem.MaxSlots - _slotsUsed is var left
        && (_restarts <= left || _terrain.Problem.Lanes.SlotsFor(_restartsByLane) <= left);

    private double CheckpointDisruption { get; set; }

    /// <summary>The movable pods that end on the node.</summary>
    public List<int> ResidentsOf(int node) => _residents[node];

    /// <summary>The earliest slot that a pod of the current step had or has.</summary>
    public int FirstChangedSlot()
    {
        var first = Timeline.Never;
        foreach (var (pod, _, slot) in _undo)
        {
            first = Math.Min(first, Math.Min(slot, Timeline.SlotOf(pod)));
        }

        return first;
    }

    public int MovesIn(int slot) => _movesBySlot[slot];

    /// <summary>Part of the current step. The slot is ignored if the node is the pod's home, or the pod restarts.</summary>
    public void Place(int pod, int node, int slot)
    {
        _undo.Add((pod, Timeline.TargetOf(pod), Timeline.SlotOf(pod)));
        Changed.Add(pod);
        Apply(pod, node, slot);
    }

    public void UndoStep()
    {
        for (var i = _undo.Count - 1; i >= 0; i--)
        {
            Apply(_undo[i].Pod, _undo[i].Node, _undo[i].Slot);
        }

        Preferences.Undo();
        _undo.Clear();
        Changed.Clear();
    }

    public void KeepStep()
    {
        foreach (var (pod, node, slot) in _undo)
        {
            if (!_touched.Contains(pod))
            {
                _touched.Set(pod, true);
                _atCheckpoint[pod] = (node, slot);
            }
        }

        Preferences.Keep();
        _undo.Clear();
        Changed.Clear();
    }

    /// <summary>Releases a kept node, whose residents the caller must then place, or takes a released one back.</summary>
    public void Toggle(int node)
    {
        _toggled.Add(node);
        var sign = Kept.Contains(node) ? -1 : 1;
        Kept.Set(node, sign > 0);
        Saving -= sign * _terrain.Price[node];
        for (var row = 0; row < Surplus.Length; row++)
        {
            Surplus[row] += sign * _terrain.Cover.Rows[row].Supply[node];
        }
    }

    public void Checkpoint()
    {
        _touched.Clear();
        _toggled.Clear();
        Saving = 0;
        CheckpointDisruption = Disruption;
        Preferences.Keep();
        _checkpointPreferences = Preferences.Weight;
    }

    public void Rollback()
    {
        foreach (var pod in _touched.Items)
        {
            Apply(pod, _atCheckpoint[pod].Node, _atCheckpoint[pod].Slot);
        }

        Array.ForEach(_toggled.ToArray(), Toggle);
        Checkpoint();
    }

    /// <param name="solution">It has at most <see cref="Terrain.Slots"/> slots of surges.</param>
    public void Load(Solution solution)
    {
        // The last slot is where new evictions go, so the solution's slots are laid out to end there.
        var timeline = solution.Timeline;
        var slots = timeline.Movers.Where(pod => !pod.Restarts).Select(timeline.SlotOf).Distinct().OrderDescending().Index().ToDictionary(slot => slot.Item, slot => _terrain.Slots - slot.Index);
        foreach (var pod in _terrain.Problem.Movable.Select(pod => pod.Index))
        {
            var (node, slot) = (timeline.TargetOf(pod), slots.GetValueOrDefault(timeline.SlotOf(pod), timeline.SlotOf(pod)));
            if ((node, slot) != (Timeline.TargetOf(pod), Timeline.SlotOf(pod)))
            {
                Apply(pod, node, slot);
            }
        }

        // A node that is empty but saves nothing stays open as a target, unless a pod restarts off it.
        var released = _terrain.Problem.Priced.Except(solution.Kept).Select(node => node.Index).Intersect(_terrain.Candidates)
            .Concat(timeline.Movers.Where(pod => pod.Restarts).Select(pod => pod.Home.Index)).ToHashSet();
        foreach (var node in _terrain.Problem.Priced.Where(node => Kept.Contains(node.Index) == released.Contains(node.Index)))
        {
            Toggle(node.Index);
        }

        Checkpoint();
    }

    private void Apply(int pod, int node, int slot)
    {
        var (home, oldNode, oldSlot) = (_terrain.Home[pod], Timeline.TargetOf(pod), Timeline.SlotOf(pod));
        slot = node == home ? Timeline.Never : _terrain.Restarts[pod] ? Timeline.RestartSlotOf(pod) : slot;
        if (oldNode != home)
        {
            Room.Arrive(oldNode, _terrain.SizeOn(pod, oldNode), LedgerSlot(oldSlot), -1);
        }

        if (slot != oldSlot)
        {
            Book(pod, oldSlot, -1);
            Book(pod, slot, 1);
            Moved.Set(pod, node != home);
        }

        if (node != home)
        {
            Room.Arrive(node, _terrain.SizeOn(pod, node), LedgerSlot(slot), 1);
        }

        if (node != oldNode)
        {
            RemoveResident(pod, oldNode);
            AddResident(pod, node);
            Preferences.NoteChange(pod);
        }

        Timeline.Set(pod, node, slot);
    }

    private int LedgerSlot(int slot) => Math.Min(slot, _terrain.Slots + 1);

    private void Book(int pod, int slot, int sign)
    {
        if (slot == Timeline.Never)
        {
            return;
        }

        Room.Leave(_terrain.Home[pod], _terrain.SizeOn(pod, _terrain.Home[pod]), LedgerSlot(slot), sign);
        if (_terrain.Restarts[pod])
        {
            _restarts += sign;
            _outages += _terrain.HasDowntime[pod] ? sign : 0;
            _restartsByLane[_terrain.Problem.Lanes.LaneOf(pod)] += sign;
            return;
        }

        _slotsUsed += Math.Sign(_movesBySlot[slot] + sign) - Math.Sign(_movesBySlot[slot]);
        _movesBySlot[slot] += sign;
    }

    private void AddResident(int pod, int node)
    {
        _places[pod] = _residents[node].Count;
        _residents[node].Add(pod);
    }

    private void RemoveResident(int pod, int node)
    {
        var list = _residents[node];
        var last = list[_places[pod]] = list[^1];
        _places[last] = _places[pod];
        list.RemoveAt(list.Count - 1);
    }
}
